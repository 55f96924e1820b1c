"""The channels through which frames are sent: with erasures, with noise, or in integers alone."""
