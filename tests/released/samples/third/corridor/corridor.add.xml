<?xml version='1.0' encoding='UTF-8'?>
<additional>
    <busStop id="Station" name="Station" lane="stop0_0" startPos="35" endPos="64" personCapacity="300"/>
    <busStop id="Market" name="Market" lane="stop1_0" startPos="35" endPos="49.5" personCapacity="300"/>
    <busStop id="Park" name="Park" lane="stop2_0" startPos="35" endPos="49.5" personCapacity="300"/>
    <busStop id="Hilltop" name="Hilltop" lane="stop3_0" startPos="35" endPos="64" personCapacity="300"/>
</additional>
