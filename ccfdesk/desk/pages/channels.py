from ccfdesk.desk.equipment.table import EquipmentPanel as ChannelPanel

__all__ = ["ChannelPanel"]
