"""Subsystems, their fault tolerance, and the SIL that their architecture allows."""
