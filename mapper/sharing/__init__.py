"""The other sharing checks of the source reports. Each is a plug-in that stands alone."""
