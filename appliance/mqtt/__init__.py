"""The optional link to Home Assistant, through an MQTT broker."""
