"""Layers of protection: a project's scenarios, on the equipment that their layers share."""
