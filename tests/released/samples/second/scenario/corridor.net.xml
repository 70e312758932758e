<?xml version='1.0' encoding='UTF-8'?>
<net version="1.20" junctionCornerDetail="5">
    <location netOffset="0.00,0.00" convBoundary="0.00,-250.00,1230.00,250.00" origBoundary="0.00,-250.00,1230.00,250.00" projParameter="!"/>
    <edge id=":link0_end_0" function="internal">
        <lane id=":link0_end_0_0" index="0" allow="bus" speed="13.89" length="0.10" shape="386.00,-4.80 386.00,-4.80"/>
        <lane id=":link0_end_0_1" index="1" allow="passenger" speed="13.89" length="0.10" shape="386.00,-1.60 386.00,-1.60"/>
    </edge>
    <edge id=":link2_end_0" function="internal">
        <lane id=":link2_end_0_0" index="0" allow="bus" speed="13.89" length="0.10" shape="1000.50,-4.80 1000.50,-4.80"/>
        <lane id=":link2_end_0_1" index="1" allow="passenger" speed="13.89" length="0.10" shape="1000.50,-1.60 1000.50,-1.60"/>
    </edge>
    <edge id=":queue1_end_0" function="internal">
        <lane id=":queue1_end_0_0" index="0" allow="bus" speed="13.89" length="0.10" shape="722.50,-4.80 722.50,-4.80"/>
        <lane id=":queue1_end_0_1" index="1" allow="passenger" speed="13.89" length="0.10" shape="722.50,-1.60 722.50,-1.60"/>
    </edge>
    <edge id=":signal_School_0" function="internal">
        <lane id=":signal_School_0_0" index="0" allow="passenger" speed="13.89" length="10.40" shape="694.40,2.00 694.40,-8.40"/>
    </edge>
    <edge id=":signal_School_1" function="internal">
        <lane id=":signal_School_1_0" index="0" allow="passenger" speed="13.89" length="10.40" shape="697.60,-8.40 697.60,2.00"/>
    </edge>
    <edge id=":signal_School_2" function="internal">
        <lane id=":signal_School_2_0" index="0" allow="bus" speed="13.89" length="10.40" shape="690.80,-4.80 701.20,-4.80"/>
        <lane id=":signal_School_2_1" index="1" allow="passenger" speed="13.89" length="10.40" shape="690.80,-1.60 701.20,-1.60"/>
    </edge>
    <edge id=":stop0_end_0" function="internal">
        <lane id=":stop0_end_0_0" index="0" allow="bus" speed="13.89" length="0.10" shape="490.00,-4.80 490.00,-4.80"/>
        <lane id=":stop0_end_0_1" index="1" allow="passenger" speed="13.89" length="0.10" shape="490.00,-1.60 490.00,-1.60"/>
    </edge>
    <edge id=":stop1_end_0" function="internal">
        <lane id=":stop1_end_0_0" index="0" allow="bus" speed="13.89" length="0.10" shape="790.00,-4.80 790.00,-4.80"/>
        <lane id=":stop1_end_0_1" index="1" allow="passenger bus" speed="13.89" length="0.10" shape="790.00,-1.60 790.00,-1.60"/>
    </edge>
    <edge id=":stop2_end_0" function="internal">
        <lane id=":stop2_end_0_0" index="0" allow="bus" speed="13.89" length="0.10" shape="1090.00,-4.80 1090.00,-4.80"/>
        <lane id=":stop2_end_0_1" index="1" allow="passenger" speed="13.89" length="0.10" shape="1090.00,-1.60 1090.00,-1.60"/>
    </edge>
    <edge id="link0" from="west_end" to="link0_end" priority="-1">
        <lane id="link0_0" index="0" allow="bus" speed="13.89" length="386.00" shape="0.00,-4.80 386.00,-4.80"/>
        <lane id="link0_1" index="1" allow="passenger bus" speed="13.89" length="386.00" shape="0.00,-1.60 386.00,-1.60"/>
    </edge>
    <edge id="link1" from="stop0_end" to="signal_School" priority="-1">
        <lane id="link1_0" index="0" allow="bus" speed="13.89" length="200.80" shape="490.00,-4.80 690.80,-4.80"/>
        <lane id="link1_1" index="1" allow="passenger bus" speed="13.89" length="200.80" shape="490.00,-1.60 690.80,-1.60"/>
    </edge>
    <edge id="link1_north_in" from="link1_south_end" to="signal_School" priority="-1">
        <lane id="link1_north_in_0" index="0" allow="passenger" speed="13.89" length="241.60" shape="697.60,-250.00 697.60,-8.40"/>
    </edge>
    <edge id="link1_north_out" from="signal_School" to="link1_north_end" priority="-1">
        <lane id="link1_north_out_0" index="0" allow="passenger" speed="13.89" length="248.00" shape="697.60,2.00 697.60,250.00"/>
    </edge>
    <edge id="link1_south_in" from="link1_north_end" to="signal_School" priority="-1">
        <lane id="link1_south_in_0" index="0" allow="passenger" speed="13.89" length="248.00" shape="694.40,250.00 694.40,2.00"/>
    </edge>
    <edge id="link1_south_out" from="signal_School" to="link1_south_end" priority="-1">
        <lane id="link1_south_out_0" index="0" allow="passenger" speed="13.89" length="241.60" shape="694.40,-8.40 694.40,-250.00"/>
    </edge>
    <edge id="link2" from="stop1_end" to="link2_end" priority="-1">
        <lane id="link2_0" index="0" allow="bus" speed="13.89" length="210.50" shape="790.00,-4.80 1000.50,-4.80"/>
        <lane id="link2_1" index="1" allow="passenger bus" speed="13.89" length="210.50" shape="790.00,-1.60 1000.50,-1.60"/>
    </edge>
    <edge id="link3" from="stop2_end" to="link3_end" priority="-1">
        <lane id="link3_0" index="0" allow="bus" speed="13.89" length="140.00" shape="1090.00,-4.80 1230.00,-4.80"/>
        <lane id="link3_1" index="1" allow="passenger bus" speed="13.89" length="140.00" shape="1090.00,-1.60 1230.00,-1.60"/>
    </edge>
    <edge id="queue1" from="signal_School" to="queue1_end" priority="-1">
        <lane id="queue1_0" index="0" allow="bus" speed="13.89" length="21.30" shape="701.20,-4.80 722.50,-4.80"/>
        <lane id="queue1_1" index="1" allow="passenger" speed="13.89" length="21.30" shape="701.20,-1.60 722.50,-1.60"/>
    </edge>
    <edge id="stop0" from="link0_end" to="stop0_end" priority="-1">
        <lane id="stop0_0" index="0" allow="bus" speed="13.89" length="104.00" shape="386.00,-4.80 490.00,-4.80"/>
        <lane id="stop0_1" index="1" allow="passenger" speed="13.89" length="104.00" shape="386.00,-1.60 490.00,-1.60"/>
    </edge>
    <edge id="stop1" from="queue1_end" to="stop1_end" priority="-1">
        <lane id="stop1_0" index="0" allow="bus" speed="13.89" length="67.50" shape="722.50,-4.80 790.00,-4.80"/>
        <lane id="stop1_1" index="1" allow="passenger bus" speed="13.89" length="67.50" shape="722.50,-1.60 790.00,-1.60"/>
    </edge>
    <edge id="stop2" from="link2_end" to="stop2_end" priority="-1">
        <lane id="stop2_0" index="0" allow="bus" speed="13.89" length="89.50" shape="1000.50,-4.80 1090.00,-4.80"/>
        <lane id="stop2_1" index="1" allow="passenger" speed="13.89" length="89.50" shape="1000.50,-1.60 1090.00,-1.60"/>
    </edge>
    <tlLogic id="signal_School" type="static" programID="0" offset="10">
        <phase duration="47" state="GGrr"/>
        <phase duration="4" state="yyrr"/>
        <phase duration="2" state="rrrr"/>
        <phase duration="31" state="rrGG"/>
        <phase duration="4" state="rryy"/>
        <phase duration="2" state="rrrr"/>
    </tlLogic>
    <junction id="link0_end" type="priority" x="386.00" y="0.00" incLanes="link0_0 link0_1" intLanes=":link0_end_0_0 :link0_end_0_1" shape="386.00,0.00 386.00,-6.40 386.00,0.00" radius="0.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="link1_north_end" type="dead_end" x="696.00" y="250.00" incLanes="link1_north_out_0" intLanes="" shape="696.00,250.00 699.20,250.00 696.00,250.00"/>
    <junction id="link1_south_end" type="dead_end" x="696.00" y="-250.00" incLanes="link1_south_out_0" intLanes="" shape="696.00,-250.00 692.80,-250.00 696.00,-250.00"/>
    <junction id="link2_end" type="priority" x="1000.50" y="0.00" incLanes="link2_0 link2_1" intLanes=":link2_end_0_0 :link2_end_0_1" shape="1000.50,0.00 1000.50,-6.40 1000.50,0.00" radius="0.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="link3_end" type="dead_end" x="1230.00" y="0.00" incLanes="link3_0 link3_1" intLanes="" shape="1230.00,-6.40 1230.00,0.00" radius="0.00"/>
    <junction id="queue1_end" type="priority" x="722.50" y="0.00" incLanes="queue1_0 queue1_1" intLanes=":queue1_end_0_0 :queue1_end_0_1" shape="722.50,0.00 722.50,-6.40 722.50,0.00" radius="0.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="signal_School" type="traffic_light" x="696.00" y="0.00" incLanes="link1_south_in_0 link1_north_in_0 link1_0 link1_1" intLanes=":signal_School_0_0 :signal_School_1_0 :signal_School_2_0 :signal_School_2_1" shape="692.80,2.00 699.20,2.00 699.42,0.89 699.70,0.50 700.09,0.22 700.59,0.06 701.20,0.00 701.20,-6.40 700.09,-6.62 699.70,-6.90 699.42,-7.29 699.26,-7.79 699.20,-8.40 692.80,-8.40 692.58,-7.29 692.30,-6.90 691.91,-6.62 691.41,-6.46 690.80,-6.40 690.80,0.00 691.91,0.22 692.30,0.50 692.58,0.89 692.74,1.39" radius="2.00">
        <request index="0" response="1100" foes="1100" cont="0"/>
        <request index="1" response="1100" foes="1100" cont="0"/>
        <request index="2" response="0000" foes="0011" cont="0"/>
        <request index="3" response="0000" foes="0011" cont="0"/>
    </junction>
    <junction id="stop0_end" type="priority" x="490.00" y="0.00" incLanes="stop0_0 stop0_1" intLanes=":stop0_end_0_0 :stop0_end_0_1" shape="490.00,0.00 490.00,-6.40 490.00,0.00" radius="0.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="stop1_end" type="priority" x="790.00" y="0.00" incLanes="stop1_0 stop1_1" intLanes=":stop1_end_0_0 :stop1_end_0_1" shape="790.00,0.00 790.00,-6.40 790.00,0.00" radius="0.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="stop2_end" type="priority" x="1090.00" y="0.00" incLanes="stop2_0 stop2_1" intLanes=":stop2_end_0_0 :stop2_end_0_1" shape="1090.00,0.00 1090.00,-6.40 1090.00,0.00" radius="0.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="west_end" type="dead_end" x="0.00" y="0.00" incLanes="" intLanes="" shape="0.00,0.00 0.00,-6.40"/>
    <connection from="link0" to="stop0" fromLane="0" toLane="0" via=":link0_end_0_0" dir="s" state="M"/>
    <connection from="link0" to="stop0" fromLane="1" toLane="1" via=":link0_end_0_1" dir="s" state="M"/>
    <connection from="link1" to="queue1" fromLane="0" toLane="0" via=":signal_School_2_0" tl="signal_School" linkIndex="0" dir="s" state="O"/>
    <connection from="link1" to="queue1" fromLane="1" toLane="1" via=":signal_School_2_1" tl="signal_School" linkIndex="1" dir="s" state="O"/>
    <connection from="link1_north_in" to="link1_north_out" fromLane="0" toLane="0" via=":signal_School_1_0" tl="signal_School" linkIndex="2" dir="s" state="o"/>
    <connection from="link1_south_in" to="link1_south_out" fromLane="0" toLane="0" via=":signal_School_0_0" tl="signal_School" linkIndex="3" dir="s" state="o"/>
    <connection from="link2" to="stop2" fromLane="0" toLane="0" via=":link2_end_0_0" dir="s" state="M"/>
    <connection from="link2" to="stop2" fromLane="1" toLane="1" via=":link2_end_0_1" dir="s" state="M"/>
    <connection from="queue1" to="stop1" fromLane="0" toLane="0" via=":queue1_end_0_0" dir="s" state="M"/>
    <connection from="queue1" to="stop1" fromLane="1" toLane="1" via=":queue1_end_0_1" dir="s" state="M"/>
    <connection from="stop0" to="link1" fromLane="0" toLane="0" via=":stop0_end_0_0" dir="s" state="M"/>
    <connection from="stop0" to="link1" fromLane="1" toLane="1" via=":stop0_end_0_1" dir="s" state="M"/>
    <connection from="stop1" to="link2" fromLane="0" toLane="0" via=":stop1_end_0_0" dir="s" state="M"/>
    <connection from="stop1" to="link2" fromLane="1" toLane="1" via=":stop1_end_0_1" dir="s" state="M"/>
    <connection from="stop2" to="link3" fromLane="0" toLane="0" via=":stop2_end_0_0" dir="s" state="M"/>
    <connection from="stop2" to="link3" fromLane="1" toLane="1" via=":stop2_end_0_1" dir="s" state="M"/>
    <connection from=":link0_end_0" to="stop0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":link0_end_0" to="stop0" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":link2_end_0" to="stop2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":link2_end_0" to="stop2" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":queue1_end_0" to="stop1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":queue1_end_0" to="stop1" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":signal_School_0" to="link1_south_out" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":signal_School_1" to="link1_north_out" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":signal_School_2" to="queue1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":signal_School_2" to="queue1" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":stop0_end_0" to="link1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":stop0_end_0" to="link1" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":stop1_end_0" to="link2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":stop1_end_0" to="link2" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":stop2_end_0" to="link3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":stop2_end_0" to="link3" fromLane="1" toLane="1" dir="s" state="M"/>
</net>
