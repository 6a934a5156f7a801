<?xml version="1.0" encoding="UTF-8"?>
<eml:eml xmlns:eml="eml://ecoinformatics.org/eml-2.1.1" packageId="{{ project.id }}" system="Fishproj" xml:lang="en">
  <dataset>
    <title>{{ project.name }}</title>
    <creator><organizationName>{{ project.name }}</organizationName></creator>
    <pubDate>{{ project.today|date:"Y-m-d" }}</pubDate>
    <abstract>
      <para>River fish surveys. {% if project.simulated %}These data are simulated. {% endif %}{{ approved|yesno:"Approved visits only.,Visits that are not approved are marked as provisional." }} {{ project.description }}</para>
    </abstract>
    <contact><organizationName>{{ project.name }}</organizationName></contact>
  </dataset>
</eml:eml>
