"""Reading and writing the TOML file that `appliance.config` describes."""
