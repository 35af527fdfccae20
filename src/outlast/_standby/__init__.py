"""Cold standby: positions that draw on one store of spares."""
