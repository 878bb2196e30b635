"""The survey of a drawing: its system and groups, what stops its analysis, and notes."""
