"""An invented sleeper, and a bed that turns any body into a pressure signal."""
