from ccfdesk.desk.equipment.models import ModelPanel as DevicePanel

__all__ = ["DevicePanel"]
