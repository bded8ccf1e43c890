"""Complete sharing."""

from agentd.plugin import Admission, Offer


class Capacity(Admission):
    """Takes every call that fits."""

    def admit(self, offer: Offer) -> bool:
        return True
