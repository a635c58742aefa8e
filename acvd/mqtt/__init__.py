"""The MQTT interface. docs/mqtt.md describes each topic."""
