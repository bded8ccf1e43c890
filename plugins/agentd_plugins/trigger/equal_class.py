"""Apostolopoulos §2.4, equal class based updates."""

from agentd_plugins.trigger.classes import ClassTrigger


class EqualClass(ClassTrigger):
    """Advertises when free bandwidth moves into another of a row of equal classes."""

    def boundary(self, index: int, size: int) -> int:
        return index * size

    def class_of(self, free: int, size: int) -> int:
        return free // size
