"""The control law, the supervisor and the valve table. Pure: no clock, file or socket."""
