<?xml version='1.0' encoding='UTF-8'?>
<additional>
    <busStop id="central" lane="kerb_0" startPos="35" endPos="64"/>
    <busStop id="west" lane="west_0" startPos="45.59" endPos="60.09"/>
    <busStop id="south" lane="south_0" startPos="103.59" endPos="118.09"/>
</additional>
