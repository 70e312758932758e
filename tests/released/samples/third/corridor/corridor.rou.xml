<?xml version='1.0' encoding='UTF-8'?>
<routes>
    <vType id="bus" vClass="bus" length="12" minGap="2.5" decel="2" sigma="0" speedDev="0" personCapacity="100" boardingDuration="2"/>
    <vehicle id="bus_7_0" type="bus" line="7" depart="2" departLane="0" departSpeed="max">
        <route edges="link0 stop0 link1 stop1 link2 stop2 link3 stop3 link4"/>
        <stop busStop="Station" duration="5" tripId="7_0" line="7"/>
        <stop busStop="Market" duration="5"/>
        <stop busStop="Park" duration="5"/>
        <stop busStop="Hilltop" duration="5" actType="end of trip"/>
    </vehicle>
    <person id="passenger_0" depart="140.8">
        <stop busStop="Station" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_1" depart="145.6">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_2" depart="150.4">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Park" lines="7"/>
    </person>
    <person id="passenger_3" depart="151.9">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_4" depart="204.9">
        <stop busStop="Park" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_5" depart="216.2">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <vehicle id="bus_7_1" type="bus" line="7" depart="246" departLane="0" departSpeed="max">
        <route edges="link0 stop0 link1 stop1 link2 stop2 link3 stop3 link4"/>
        <stop busStop="Station" duration="5" tripId="7_1" line="7"/>
        <stop busStop="Market" duration="5"/>
        <stop busStop="Park" duration="5"/>
        <stop busStop="Hilltop" duration="5" actType="end of trip"/>
    </vehicle>
    <person id="passenger_6" depart="300.7">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Park" lines="7"/>
    </person>
    <person id="passenger_7" depart="320.8">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Park" lines="7"/>
    </person>
    <person id="passenger_8" depart="337.2">
        <stop busStop="Station" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_9" depart="363.2">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Park" lines="7"/>
    </person>
    <person id="passenger_10" depart="402">
        <stop busStop="Station" duration="0"/>
        <ride busStop="Market" lines="7"/>
    </person>
    <vehicle id="bus_7_2" type="bus" line="7" depart="403" departLane="0" departSpeed="max">
        <route edges="link0 stop0 link1 stop1 link2 stop2 link3 stop3 link4"/>
        <stop busStop="Station" duration="5" tripId="7_2" line="7"/>
        <stop busStop="Market" duration="5"/>
        <stop busStop="Park" duration="5"/>
        <stop busStop="Hilltop" duration="5" actType="end of trip"/>
    </vehicle>
    <person id="passenger_11" depart="472">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_12" depart="477.6">
        <stop busStop="Park" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_13" depart="496.7">
        <stop busStop="Station" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_14" depart="518.9">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_15" depart="612.2">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Park" lines="7"/>
    </person>
    <vehicle id="bus_7_3" type="bus" line="7" depart="634" departLane="0" departSpeed="max">
        <route edges="link0 stop0 link1 stop1 link2 stop2 link3 stop3 link4"/>
        <stop busStop="Station" duration="5" tripId="7_3" line="7"/>
        <stop busStop="Market" duration="5"/>
        <stop busStop="Park" duration="5"/>
        <stop busStop="Hilltop" duration="5" actType="end of trip"/>
    </vehicle>
    <person id="passenger_16" depart="654.9">
        <stop busStop="Park" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_17" depart="730.4">
        <stop busStop="Park" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_18" depart="733.4">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Park" lines="7"/>
    </person>
    <person id="passenger_19" depart="767.7">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Park" lines="7"/>
    </person>
    <person id="passenger_20" depart="808.1">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_21" depart="809.9">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_22" depart="821.1">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_23" depart="823.8">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_24" depart="835">
        <stop busStop="Park" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_25" depart="872.2">
        <stop busStop="Park" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_26" depart="883.4">
        <stop busStop="Park" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_27" depart="918.9">
        <stop busStop="Park" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_28" depart="956.8">
        <stop busStop="Park" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <vehicle id="bus_7_4" type="bus" line="7" depart="968" departLane="0" departSpeed="max">
        <route edges="link0 stop0 link1 stop1 link2 stop2 link3 stop3 link4"/>
        <stop busStop="Station" duration="5" tripId="7_4" line="7"/>
        <stop busStop="Market" duration="5"/>
        <stop busStop="Park" duration="5"/>
        <stop busStop="Hilltop" duration="5" actType="end of trip"/>
    </vehicle>
    <person id="passenger_29" depart="997.7">
        <stop busStop="Park" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <vehicle id="bus_7_5" type="bus" line="7" depart="1136" departLane="0" departSpeed="max">
        <route edges="link0 stop0 link1 stop1 link2 stop2 link3 stop3 link4"/>
        <stop busStop="Station" duration="5" tripId="7_5" line="7"/>
        <stop busStop="Market" duration="5"/>
        <stop busStop="Park" duration="5"/>
        <stop busStop="Hilltop" duration="5" actType="end of trip"/>
    </vehicle>
    <vehicle id="bus_7_6" type="bus" line="7" depart="1432" departLane="0" departSpeed="max">
        <route edges="link0 stop0 link1 stop1 link2 stop2 link3 stop3 link4"/>
        <stop busStop="Station" duration="5" tripId="7_6" line="7"/>
        <stop busStop="Market" duration="5"/>
        <stop busStop="Park" duration="5"/>
        <stop busStop="Hilltop" duration="5" actType="end of trip"/>
    </vehicle>
</routes>
