"""Which satellite channels have a radar on their image frequency."""

from collections.abc import Iterable
from dataclasses import dataclass

# Long pulse at f - 1.25 MHz, 2.5 wide; short pulse at f + 1.25 MHz, 3 wide (Report 2.4.1.2, 2.4.2).
RADAR_BELOW_MHZ = 2.5
RADAR_ABOVE_MHZ = 2.75
LO_DRIFT_MHZ = 1.5  # Report table 4.2-2


@dataclass(frozen=True)
class Channel:
    service: str  # "BS" or "CS"
    satellite: str
    name: str
    rf_mhz: float
    lo_mhz: float
    bandwidth_mhz: float

    @property
    def image_mhz(self) -> float:
        return 2 * self.lo_mhz - self.rf_mhz


def channels_hit(plan: Iterable[Channel], frequency_mhz: float) -> tuple[Channel, ...]:
    """Channels whose image band, widened by the oscillator's drift, overlaps the radar's band."""
    low_mhz = frequency_mhz - RADAR_BELOW_MHZ - LO_DRIFT_MHZ
    high_mhz = frequency_mhz + RADAR_ABOVE_MHZ + LO_DRIFT_MHZ
    return tuple(
        channel
        for channel in plan
        if low_mhz < channel.image_mhz + channel.bandwidth_mhz / 2
        and high_mhz > channel.image_mhz - channel.bandwidth_mhz / 2
    )
