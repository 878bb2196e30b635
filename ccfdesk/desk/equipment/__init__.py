"""The Equipment page's editors: all devices, their models, and the test campaigns."""
