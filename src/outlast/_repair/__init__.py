"""The repairable pair: two units, one repair shop, and preventive maintenance."""
