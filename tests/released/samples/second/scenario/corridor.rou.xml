<?xml version='1.0' encoding='UTF-8'?>
<routes>
    <vType id="bus" vClass="bus" length="12" minGap="2.5" decel="2" sigma="0" speedDev="0" personCapacity="100" boardingDuration="2"/>
    <route id="line_1" edges="link0 stop0 link1 queue1 stop1 link2 stop2 link3">
        <stop busStop="Mill" duration="5"/>
        <stop busStop="School" duration="5"/>
        <stop busStop="Old_Market" duration="5"/>
    </route>
    <route id="line_2" edges="link1 queue1 stop1 link2 stop2 link3">
        <stop busStop="School" duration="5"/>
        <stop busStop="Old_Market" duration="5"/>
    </route>
    <person id="passenger_1_0" depart="44">
        <stop busStop="Mill" duration="0"/>
        <ride busStop="Old_Market" lines="1"/>
    </person>
    <person id="passenger_1_1" depart="46.4">
        <stop busStop="Mill" duration="0"/>
        <ride busStop="Old_Market" lines="1"/>
    </person>
    <person id="passenger_1_2" depart="58.8">
        <stop busStop="Mill" duration="0"/>
        <ride busStop="School" lines="1"/>
    </person>
    <person id="passenger_2_0" depart="61.6">
        <stop busStop="School" duration="0"/>
        <ride busStop="Old_Market" lines="2"/>
    </person>
    <vehicle id="bus_2_0" type="bus" route="line_2" line="2" depart="76.2" departLane="0" departSpeed="max"/>
    <person id="passenger_2_1" depart="81.2">
        <stop busStop="School" duration="0"/>
        <ride busStop="Old_Market" lines="2"/>
    </person>
    <vehicle id="bus_1_0" type="bus" route="line_1" line="1" depart="88.5" departLane="0" departSpeed="max"/>
    <person id="passenger_1_3" depart="93">
        <stop busStop="Mill" duration="0"/>
        <ride busStop="School" lines="1"/>
    </person>
    <person id="passenger_1_4" depart="131.3">
        <stop busStop="Mill" duration="0"/>
        <ride busStop="School" lines="1"/>
    </person>
    <person id="passenger_1_17" depart="172.2">
        <stop busStop="School" duration="0"/>
        <ride busStop="Old_Market" lines="1"/>
    </person>
    <person id="passenger_1_5" depart="184.3">
        <stop busStop="Mill" duration="0"/>
        <ride busStop="Old_Market" lines="1"/>
    </person>
    <vehicle id="bus_1_1" type="bus" route="line_1" line="1" depart="193.8" departLane="0" departSpeed="max"/>
    <person id="rider_1_1.0" depart="triggered">
        <ride from="link0" to="link3" lines="bus_1_1"/>
    </person>
    <person id="passenger_2_2" depart="215.8">
        <stop busStop="School" duration="0"/>
        <ride busStop="Old_Market" lines="2"/>
    </person>
    <person id="passenger_1_18" depart="220.8">
        <stop busStop="School" duration="0"/>
        <ride busStop="Old_Market" lines="1"/>
    </person>
    <person id="passenger_2_3" depart="247.2">
        <stop busStop="School" duration="0"/>
        <ride busStop="Old_Market" lines="2"/>
    </person>
    <person id="passenger_1_6" depart="250.3">
        <stop busStop="Mill" duration="0"/>
        <ride busStop="School" lines="1"/>
    </person>
    <person id="passenger_2_4" depart="257.3">
        <stop busStop="School" duration="0"/>
        <ride busStop="Old_Market" lines="2"/>
    </person>
    <person id="passenger_1_7" depart="275.8">
        <stop busStop="Mill" duration="0"/>
        <ride busStop="Old_Market" lines="1"/>
    </person>
    <person id="passenger_1_8" depart="287.3">
        <stop busStop="Mill" duration="0"/>
        <ride busStop="School" lines="1"/>
    </person>
    <person id="passenger_1_9" depart="299.4">
        <stop busStop="Mill" duration="0"/>
        <ride busStop="School" lines="1"/>
    </person>
    <vehicle id="bus_1_2" type="bus" route="line_1" line="1" depart="306" departLane="0" departSpeed="max"/>
    <person id="rider_1_2.0" depart="triggered">
        <ride from="link0" to="link3" lines="bus_1_2"/>
    </person>
    <vehicle id="bus_2_1" type="bus" route="line_2" line="2" depart="318.6" departLane="0" departSpeed="max"/>
    <person id="passenger_1_10" depart="336.4">
        <stop busStop="Mill" duration="0"/>
        <ride busStop="Old_Market" lines="1"/>
    </person>
    <person id="passenger_1_19" depart="352.4">
        <stop busStop="School" duration="0"/>
        <ride busStop="Old_Market" lines="1"/>
    </person>
    <person id="passenger_1_20" depart="378">
        <stop busStop="School" duration="0"/>
        <ride busStop="Old_Market" lines="1"/>
    </person>
    <person id="passenger_1_11" depart="386.8">
        <stop busStop="Mill" duration="0"/>
        <ride busStop="Old_Market" lines="1"/>
    </person>
    <person id="passenger_1_21" depart="421.9">
        <stop busStop="School" duration="0"/>
        <ride busStop="Old_Market" lines="1"/>
    </person>
    <vehicle id="bus_1_3" type="bus" route="line_1" line="1" depart="435.5" departLane="0" departSpeed="max"/>
    <person id="rider_1_3.0" depart="triggered">
        <ride from="link0" to="link3" lines="bus_1_3"/>
    </person>
    <person id="passenger_1_22" depart="451.8">
        <stop busStop="School" duration="0"/>
        <ride busStop="Old_Market" lines="1"/>
    </person>
    <person id="passenger_1_12" depart="468.7">
        <stop busStop="Mill" duration="0"/>
        <ride busStop="Old_Market" lines="1"/>
    </person>
    <person id="passenger_1_13" depart="472">
        <stop busStop="Mill" duration="0"/>
        <ride busStop="Old_Market" lines="1"/>
    </person>
    <person id="passenger_1_23" depart="472.4">
        <stop busStop="School" duration="0"/>
        <ride busStop="Old_Market" lines="1"/>
    </person>
    <vehicle id="bus_1_4" type="bus" route="line_1" line="1" depart="526.1" departLane="0" departSpeed="max"/>
    <person id="rider_1_4.0" depart="triggered">
        <ride from="link0" to="link3" lines="bus_1_4"/>
    </person>
    <person id="rider_1_4.1" depart="triggered">
        <ride from="link0" to="link3" lines="bus_1_4"/>
    </person>
    <person id="passenger_1_14" depart="549.6">
        <stop busStop="Mill" duration="0"/>
        <ride busStop="School" lines="1"/>
    </person>
    <person id="passenger_1_15" depart="574.3">
        <stop busStop="Mill" duration="0"/>
        <ride busStop="Old_Market" lines="1"/>
    </person>
    <person id="passenger_1_24" depart="579.2">
        <stop busStop="School" duration="0"/>
        <ride busStop="Old_Market" lines="1"/>
    </person>
    <person id="passenger_1_16" depart="582.6">
        <stop busStop="Mill" duration="0"/>
        <ride busStop="Old_Market" lines="1"/>
    </person>
    <person id="passenger_1_25" depart="584.8">
        <stop busStop="School" duration="0"/>
        <ride busStop="Old_Market" lines="1"/>
    </person>
    <vehicle id="bus_1_5" type="bus" route="line_1" line="1" depart="626" departLane="0" departSpeed="max"/>
    <person id="rider_1_5.0" depart="triggered">
        <ride from="link0" to="link3" lines="bus_1_5"/>
    </person>
    <person id="rider_1_5.1" depart="triggered">
        <ride from="link0" to="link3" lines="bus_1_5"/>
    </person>
    <vehicle id="bus_2_2" type="bus" route="line_2" line="2" depart="651.5" departLane="0" departSpeed="max"/>
    <person id="passenger_1_26" depart="651.8">
        <stop busStop="School" duration="0"/>
        <ride busStop="Old_Market" lines="1"/>
    </person>
    <vehicle id="bus_1_6" type="bus" route="line_1" line="1" depart="728.9" departLane="0" departSpeed="max"/>
    <vehicle id="bus_2_3" type="bus" route="line_2" line="2" depart="948.4" departLane="0" departSpeed="max"/>
</routes>
