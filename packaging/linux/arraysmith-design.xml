<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <!-- Designs are .json files. With two types on that pattern the content decides, so other JSON keeps its program. -->
  <mime-type type="application/json">
    <sub-class-of type="text/plain"/>
    <glob pattern="*.json"/>
  </mime-type>
  <mime-type type="application/x-arraysmith-design">
    <comment>Arraysmith design</comment>
    <sub-class-of type="application/json"/>
    <icon name="arraysmith"/>
    <glob pattern="*.json"/>
    <magic priority="80">
      <match type="string" offset="0:40" value="&quot;arraysmith-design&quot;"/>
    </magic>
  </mime-type>
</mime-info>
