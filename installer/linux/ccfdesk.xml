<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-ccfdesk">
    <comment>ccfdesk drawing</comment>
    <sub-class-of type="application/json"/>
    <icon name="ccfdesk"/>
    <glob pattern="*.ccfdesk"/>
  </mime-type>
</mime-info>
