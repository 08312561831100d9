"""EDF+: the raw signal, the derived channels and the stages, for sleep-lab software."""
