"""What the class based updates of Apostolopoulos §2.4 have in common."""

from abc import ABC, abstractmethod

from pydantic import Field

from agentd.plugin import Bandwidth, Reading, Trigger


class ClassTrigger(Trigger, ABC):
    """Class k holds the free bandwidths from boundary k up to, but not including, boundary k + 1."""

    class Options(Trigger.Options):
        size: Bandwidth | None = Field(None, ge=1)
        """The paper's B: the size of the lowest class. At twice the largest request, quantized values never prune."""
        share: float = Field(0.1, ge=0.0001, le=1)
        """Where `size` is not given: that size, as a share of each link's capacity."""
        hysteresis: bool = True
        """Advertise a fall only once it passes the middle of the class under the advertised one."""
        quantized: bool = True
        """Advertise the middle of the class, but at most the capacity. False advertises the exact value."""

    options: Options

    @abstractmethod
    def boundary(self, index: int, size: int) -> int: ...

    @abstractmethod
    def class_of(self, free: int, size: int) -> int: ...

    def due(self, reading: Reading) -> int | None:
        size, free = self._size(reading), reading.free
        advertised = self.class_of(reading.last_free, size)
        floor = self.boundary(advertised, size)
        if advertised and self.options.hysteresis:
            floor = self._middle(advertised - 1, size)
        if not floor <= free < self.boundary(advertised + 1, size):
            return reading.now
        # A link inside the lowest class crosses no boundary, and would look full for ever after it emptied.
        stuck = free == reading.capacity < size and reading.last_value < self.value(reading)
        return reading.now if stuck else None

    def value(self, reading: Reading) -> int:
        if not self.options.quantized:
            return reading.free
        size = self._size(reading)
        return min(self._middle(self.class_of(reading.free, size), size), reading.capacity)

    def _size(self, reading: Reading) -> int:
        return self.options.size or max(1, int(self.options.share * reading.capacity))

    def _middle(self, index: int, size: int) -> int:
        return (self.boundary(index, size) + self.boundary(index + 1, size)) // 2
