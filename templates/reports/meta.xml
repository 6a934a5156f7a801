<?xml version="1.0" encoding="UTF-8"?>
<archive xmlns="http://rs.tdwg.org/dwc/text/" metadata="eml.xml">{% for part in parts %}
  <{{ forloop.first|yesno:"core,extension" }} encoding="UTF-8" fieldsTerminatedBy="\t" linesTerminatedBy="\n" fieldsEnclosedBy="" ignoreHeaderLines="1" rowType="{{ part.row_type }}">
    <files><location>{{ part.file }}</location></files>
    <{{ forloop.first|yesno:"id,coreid" }} index="0"/>{% for term in part.terms %}{% if forloop.parentloop.first or not forloop.first %}
    <field index="{{ forloop.counter0 }}" term="{{ dwc }}{{ term }}"/>{% endif %}{% endfor %}
  </{{ forloop.first|yesno:"core,extension" }}>{% endfor %}
</archive>
