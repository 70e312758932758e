<?xml version='1.0' encoding='UTF-8'?>
<routes>
    <vType id="bus" vClass="bus" length="12" minGap="2.5" decel="2" sigma="0" speedDev="0" personCapacity="100" boardingDuration="2"/>
    <route id="car" edges="link0 stop0 link1 stop1 link2 stop2 link3"/>
    <flow id="car" route="car" begin="60" end="1200" period="exp(0.0277778)" departLane="best" departSpeed="max"/>
    <route id="cross_link1_north" edges="link1_north_in link1_north_out"/>
    <flow id="cross_link1_north" route="cross_link1_north" begin="60" end="1200" period="exp(0.00833333)" departLane="best" departSpeed="max"/>
    <route id="cross_link1_south" edges="link1_south_in link1_south_out"/>
    <flow id="cross_link1_south" route="cross_link1_south" begin="60" end="1200" period="exp(0.00833333)" departLane="best" departSpeed="max"/>
    <route id="car_back" edges="back_link0 back_stop0 back_link1 back_stop1 back_link2 back_stop2 back_link3"/>
    <flow id="car_back" route="car_back" begin="60" end="1200" period="exp(0.0277778)" departLane="best" departSpeed="max"/>
    <route id="cross_back_stop1_north" edges="back_stop1_north_in back_stop1_north_out"/>
    <flow id="cross_back_stop1_north" route="cross_back_stop1_north" begin="60" end="1200" period="exp(0.00833333)" departLane="best" departSpeed="max"/>
    <route id="cross_back_stop1_south" edges="back_stop1_south_in back_stop1_south_out"/>
    <flow id="cross_back_stop1_south" route="cross_back_stop1_south" begin="60" end="1200" period="exp(0.00833333)" departLane="best" departSpeed="max"/>
    <person id="passenger_0" depart="67.7">
        <stop busStop="Station" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_1" depart="112.5">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_2" depart="184.8">
        <stop busStop="Station" duration="0"/>
        <ride busStop="Market" lines="7"/>
    </person>
    <person id="passenger_3" depart="190.5">
        <stop busStop="Station" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <vehicle id="bus_7_0" type="bus" line="7" depart="230" departPos="stop">
        <route edges="stop0 link1 stop1 link2 stop2 turn0 back_stop0 back_link1 back_stop1 back_link2 back_stop2 turn1 stop0 link1 stop1 link2 stop2 turn0 back_stop0 back_link1 back_stop1 back_link2 back_stop2"/>
        <stop busStop="Station" duration="60" until="300" parking="true" tripId="7_0.1" line="7"/>
        <stop busStop="Market" duration="5" arrival="371"/>
        <stop busStop="Hilltop" duration="5" arrival="427" actType="end of trip"/>
        <stop busStop="back_Hilltop" duration="60" until="755" parking="true" tripId="7_0.2" line="7"/>
        <stop busStop="back_Market" duration="5" arrival="806"/>
        <stop busStop="back_Station" duration="5" arrival="872" actType="end of trip"/>
        <stop busStop="Station" duration="60" until="1200" parking="true" tripId="7_0.3" line="7"/>
        <stop busStop="Market" duration="5" arrival="1271"/>
        <stop busStop="Hilltop" duration="5" arrival="1327" actType="end of trip"/>
        <stop busStop="back_Hilltop" duration="60" until="1655" parking="true" tripId="7_0.4" line="7"/>
        <stop busStop="back_Market" duration="5" arrival="1706"/>
        <stop busStop="back_Station" duration="5" arrival="1772" actType="end of trip"/>
    </vehicle>
    <person id="passenger_4" depart="290.2">
        <stop busStop="Station" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_5" depart="352.3">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <vehicle id="bus_7_2" type="bus" line="7" depart="385" departPos="stop">
        <route edges="back_stop0 back_link1 back_stop1 back_link2 back_stop2 turn1 stop0 link1 stop1 link2 stop2 turn0 back_stop0 back_link1 back_stop1 back_link2 back_stop2"/>
        <stop busStop="back_Hilltop" duration="60" until="455" parking="true" tripId="7_2.1" line="7"/>
        <stop busStop="back_Market" duration="5" arrival="506"/>
        <stop busStop="back_Station" duration="5" arrival="572" actType="end of trip"/>
        <stop busStop="Station" duration="60" until="900" parking="true" tripId="7_2.2" line="7"/>
        <stop busStop="Market" duration="5" arrival="971"/>
        <stop busStop="Hilltop" duration="5" arrival="1027" actType="end of trip"/>
        <stop busStop="back_Hilltop" duration="60" until="1355" parking="true" tripId="7_2.3" line="7"/>
        <stop busStop="back_Market" duration="5" arrival="1406"/>
        <stop busStop="back_Station" duration="5" arrival="1472" actType="end of trip"/>
    </vehicle>
    <person id="passenger_6" depart="396.3">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <vehicle id="bus_7_1" type="bus" line="7" depart="530" departPos="stop">
        <route edges="stop0 link1 stop1 link2 stop2 turn0 back_stop0 back_link1 back_stop1 back_link2 back_stop2 turn1 stop0 link1 stop1 link2 stop2"/>
        <stop busStop="Station" duration="60" until="600" parking="true" tripId="7_1.1" line="7"/>
        <stop busStop="Market" duration="5" arrival="671"/>
        <stop busStop="Hilltop" duration="5" arrival="727" actType="end of trip"/>
        <stop busStop="back_Hilltop" duration="60" until="1055" parking="true" tripId="7_1.2" line="7"/>
        <stop busStop="back_Market" duration="5" arrival="1106"/>
        <stop busStop="back_Station" duration="5" arrival="1172" actType="end of trip"/>
        <stop busStop="Station" duration="60" until="1500" parking="true" tripId="7_1.3" line="7"/>
        <stop busStop="Market" duration="5" arrival="1571"/>
        <stop busStop="Hilltop" duration="5" arrival="1627" actType="end of trip"/>
    </vehicle>
    <person id="passenger_7" depart="603.9">
        <stop busStop="Station" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_8" depart="667.4">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_9" depart="669.1">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_10" depart="679.6">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_11" depart="682.1">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_12" depart="863.3">
        <stop busStop="Station" duration="0"/>
        <ride busStop="Market" lines="7"/>
    </person>
    <person id="passenger_13" depart="945.7">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_14" depart="989">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_15" depart="997.8">
        <stop busStop="Station" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_16" depart="1002">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
    <person id="passenger_17" depart="1179.1">
        <stop busStop="Market" duration="0"/>
        <ride busStop="Hilltop" lines="7"/>
    </person>
</routes>
