<?xml version='1.0' encoding='UTF-8'?>
<routes>
    <vType id="bus" vClass="bus" length="12" minGap="2.5" decel="2" sigma="0" speedDev="0" personCapacity="100"/>
    <route id="west" edges="west approach kerb exit"/>
    <route id="south" edges="south approach kerb exit"/>
    <vehicle id="bus1.0" type="bus" route="south" line="S1" depart="12" departLane="0" departPos="118.09" departSpeed="max" personNumber="19">
        <stop busStop="central" duration="32" until="116"/>
    </vehicle>
    <vehicle id="bus0.0" type="bus" route="south" line="S2" depart="40" departLane="0" departPos="118.09" departSpeed="max" personNumber="19">
        <stop busStop="central" duration="14" arrival="24"/>
    </vehicle>
    <vehicle id="bus0.1" type="bus" route="south" line="S3" depart="43" departLane="0" departPos="118.09" departSpeed="max" personNumber="8">
        <stop busStop="central" duration="28" until="55"/>
    </vehicle>
    <vehicle id="bus3.0" type="bus" route="west" line="W1" depart="151" departLane="0" departPos="60.09" departSpeed="max" personNumber="13">
        <stop busStop="central" duration="13" until="222"/>
    </vehicle>
    <vehicle id="bus2.0" type="bus" route="west" line="W1" depart="309" departLane="0" departPos="60.09" departSpeed="max" personNumber="4">
        <stop busStop="central" duration="40" arrival="149"/>
    </vehicle>
    <vehicle id="bus2.1" type="bus" route="west" line="W3" depart="312" departLane="0" departPos="60.09" departSpeed="max" personNumber="17">
        <stop busStop="central" duration="24" arrival="152"/>
    </vehicle>
    <vehicle id="bus2.2" type="bus" route="west" line="W2" depart="315" departLane="0" departPos="60.09" departSpeed="max" personNumber="4">
        <stop busStop="central" duration="13" arrival="155"/>
    </vehicle>
</routes>
