<?xml version='1.0' encoding='UTF-8'?>
<additional>
    <busStop id="Mill" name="Mill" lane="stop0_0" startPos="35" endPos="64" personCapacity="300"/>
    <busStop id="School" name="School" lane="stop1_0" startPos="0" endPos="27.5" personCapacity="300"/>
    <busStop id="Old_Market" name="Old Market" lane="stop2_0" startPos="35" endPos="49.5" personCapacity="300"/>
</additional>
