<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <!-- Designs are .json files. The low weight and the magic leave all other JSON to its usual program. -->
  <mime-type type="application/x-arraysmith-design">
    <comment>Arraysmith design</comment>
    <sub-class-of type="application/json"/>
    <icon name="arraysmith"/>
    <glob pattern="*.json" weight="50"/>
    <magic priority="80">
      <match type="string" offset="0:40" value="&quot;arraysmith-design&quot;"/>
    </magic>
  </mime-type>
</mime-info>
