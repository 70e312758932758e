<?xml version='1.0' encoding='UTF-8'?>
<additional>
    <busStop id="Station" name="Station" lane="stop0_0" startPos="35" endPos="64" personCapacity="300" parkingLength="725"/>
    <busStop id="Market" name="Market" lane="stop1_0" startPos="19.8" endPos="34.3" personCapacity="300"/>
    <busStop id="Hilltop" name="Hilltop" lane="stop2_0" startPos="35" endPos="64" personCapacity="300"/>
    <busStop id="back_Hilltop" name="Hilltop" lane="back_stop0_0" startPos="35" endPos="64" personCapacity="300" parkingLength="725"/>
    <busStop id="back_Market" name="Market" lane="back_stop1_0" startPos="35" endPos="49.5" personCapacity="300"/>
    <busStop id="back_Station" name="Station" lane="back_stop2_0" startPos="35" endPos="64" personCapacity="300"/>
</additional>
