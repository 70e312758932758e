<?xml version='1.0' encoding='UTF-8'?>
<net version="1.20" junctionCornerDetail="5">
    <location netOffset="0.00,0.00" convBoundary="0.00,0.00,2230.00,0.00" origBoundary="0.00,0.00,2230.00,0.00" projParameter="!"/>
    <edge id=":link0_end_0" function="internal">
        <lane id=":link0_end_0_0" index="0" allow="bus" speed="13.89" length="0.10" shape="386.00,-4.80 386.00,-4.80"/>
        <lane id=":link0_end_0_1" index="1" allow="passenger" speed="13.89" length="0.10" shape="386.00,-1.60 386.00,-1.60"/>
    </edge>
    <edge id=":link1_end_0" function="internal">
        <lane id=":link1_end_0_0" index="0" allow="bus" speed="13.89" length="0.10" shape="900.50,-4.80 900.50,-4.80"/>
        <lane id=":link1_end_0_1" index="1" allow="passenger" speed="13.89" length="0.10" shape="900.50,-1.60 900.50,-1.60"/>
    </edge>
    <edge id=":link2_end_0" function="internal">
        <lane id=":link2_end_0_0" index="0" allow="bus" speed="13.89" length="0.10" shape="1500.50,-4.80 1500.50,-4.80"/>
        <lane id=":link2_end_0_1" index="1" allow="passenger" speed="13.89" length="0.10" shape="1500.50,-1.60 1500.50,-1.60"/>
    </edge>
    <edge id=":link3_end_0" function="internal">
        <lane id=":link3_end_0_0" index="0" allow="bus" speed="13.89" length="0.10" shape="1986.00,-4.80 1986.00,-4.80"/>
        <lane id=":link3_end_0_1" index="1" allow="passenger" speed="13.89" length="0.10" shape="1986.00,-1.60 1986.00,-1.60"/>
    </edge>
    <edge id=":stop0_end_0" function="internal">
        <lane id=":stop0_end_0_0" index="0" allow="bus" speed="13.89" length="0.10" shape="490.00,-4.80 490.00,-4.80"/>
        <lane id=":stop0_end_0_1" index="1" allow="passenger" speed="13.89" length="0.10" shape="490.00,-1.60 490.00,-1.60"/>
    </edge>
    <edge id=":stop1_end_0" function="internal">
        <lane id=":stop1_end_0_0" index="0" allow="bus" speed="13.89" length="0.10" shape="990.00,-4.80 990.00,-4.80"/>
        <lane id=":stop1_end_0_1" index="1" allow="passenger" speed="13.89" length="0.10" shape="990.00,-1.60 990.00,-1.60"/>
    </edge>
    <edge id=":stop2_end_0" function="internal">
        <lane id=":stop2_end_0_0" index="0" allow="bus" speed="13.89" length="0.10" shape="1590.00,-4.80 1590.00,-4.80"/>
        <lane id=":stop2_end_0_1" index="1" allow="passenger" speed="13.89" length="0.10" shape="1590.00,-1.60 1590.00,-1.60"/>
    </edge>
    <edge id=":stop3_end_0" function="internal">
        <lane id=":stop3_end_0_0" index="0" allow="bus" speed="13.89" length="0.10" shape="2090.00,-4.80 2090.00,-4.80"/>
        <lane id=":stop3_end_0_1" index="1" allow="passenger" speed="13.89" length="0.10" shape="2090.00,-1.60 2090.00,-1.60"/>
    </edge>
    <edge id="link0" from="west_end" to="link0_end" priority="2">
        <lane id="link0_0" index="0" allow="bus" speed="13.89" length="386.00" shape="0.00,-4.80 386.00,-4.80"/>
        <lane id="link0_1" index="1" allow="passenger bus" speed="13.89" length="386.00" shape="0.00,-1.60 386.00,-1.60"/>
    </edge>
    <edge id="link1" from="stop0_end" to="link1_end" priority="2">
        <lane id="link1_0" index="0" allow="bus" speed="9.48" length="410.50" shape="490.00,-4.80 900.50,-4.80"/>
        <lane id="link1_1" index="1" allow="passenger bus" speed="9.48" length="410.50" shape="490.00,-1.60 900.50,-1.60"/>
    </edge>
    <edge id="link2" from="stop1_end" to="link2_end" priority="2">
        <lane id="link2_0" index="0" allow="bus" speed="9.69" length="510.50" shape="990.00,-4.80 1500.50,-4.80"/>
        <lane id="link2_1" index="1" allow="passenger bus" speed="9.69" length="510.50" shape="990.00,-1.60 1500.50,-1.60"/>
    </edge>
    <edge id="link3" from="stop2_end" to="link3_end" priority="2">
        <lane id="link3_0" index="0" allow="bus" speed="9.41" length="396.00" shape="1590.00,-4.80 1986.00,-4.80"/>
        <lane id="link3_1" index="1" allow="passenger bus" speed="9.41" length="396.00" shape="1590.00,-1.60 1986.00,-1.60"/>
    </edge>
    <edge id="link4" from="stop3_end" to="link4_end" priority="2">
        <lane id="link4_0" index="0" allow="bus" speed="13.89" length="140.00" shape="2090.00,-4.80 2230.00,-4.80"/>
        <lane id="link4_1" index="1" allow="passenger bus" speed="13.89" length="140.00" shape="2090.00,-1.60 2230.00,-1.60"/>
    </edge>
    <edge id="stop0" from="link0_end" to="stop0_end" priority="2">
        <lane id="stop0_0" index="0" allow="bus" speed="13.89" length="104.00" shape="386.00,-4.80 490.00,-4.80"/>
        <lane id="stop0_1" index="1" allow="passenger" speed="13.89" length="104.00" shape="386.00,-1.60 490.00,-1.60"/>
    </edge>
    <edge id="stop1" from="link1_end" to="stop1_end" priority="2">
        <lane id="stop1_0" index="0" allow="bus" speed="13.89" length="89.50" shape="900.50,-4.80 990.00,-4.80"/>
        <lane id="stop1_1" index="1" allow="passenger" speed="13.89" length="89.50" shape="900.50,-1.60 990.00,-1.60"/>
    </edge>
    <edge id="stop2" from="link2_end" to="stop2_end" priority="2">
        <lane id="stop2_0" index="0" allow="bus" speed="13.89" length="89.50" shape="1500.50,-4.80 1590.00,-4.80"/>
        <lane id="stop2_1" index="1" allow="passenger" speed="13.89" length="89.50" shape="1500.50,-1.60 1590.00,-1.60"/>
    </edge>
    <edge id="stop3" from="link3_end" to="stop3_end" priority="2">
        <lane id="stop3_0" index="0" allow="bus" speed="13.89" length="104.00" shape="1986.00,-4.80 2090.00,-4.80"/>
        <lane id="stop3_1" index="1" allow="passenger" speed="13.89" length="104.00" shape="1986.00,-1.60 2090.00,-1.60"/>
    </edge>
    <junction id="link0_end" type="priority" x="386.00" y="0.00" incLanes="link0_0 link0_1" intLanes=":link0_end_0_0 :link0_end_0_1" shape="386.00,0.00 386.00,-6.40 386.00,0.00" radius="0.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="link1_end" type="priority" x="900.50" y="0.00" incLanes="link1_0 link1_1" intLanes=":link1_end_0_0 :link1_end_0_1" shape="900.50,0.00 900.50,-6.40 900.50,0.00" radius="0.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="link2_end" type="priority" x="1500.50" y="0.00" incLanes="link2_0 link2_1" intLanes=":link2_end_0_0 :link2_end_0_1" shape="1500.50,0.00 1500.50,-6.40 1500.50,0.00" radius="0.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="link3_end" type="priority" x="1986.00" y="0.00" incLanes="link3_0 link3_1" intLanes=":link3_end_0_0 :link3_end_0_1" shape="1986.00,0.00 1986.00,-6.40 1986.00,0.00" radius="0.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="link4_end" type="dead_end" x="2230.00" y="0.00" incLanes="link4_0 link4_1" intLanes="" shape="2230.00,-6.40 2230.00,0.00" radius="0.00"/>
    <junction id="stop0_end" type="priority" x="490.00" y="0.00" incLanes="stop0_0 stop0_1" intLanes=":stop0_end_0_0 :stop0_end_0_1" shape="490.00,0.00 490.00,-6.40 490.00,0.00" radius="0.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="stop1_end" type="priority" x="990.00" y="0.00" incLanes="stop1_0 stop1_1" intLanes=":stop1_end_0_0 :stop1_end_0_1" shape="990.00,0.00 990.00,-6.40 990.00,0.00" radius="0.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="stop2_end" type="priority" x="1590.00" y="0.00" incLanes="stop2_0 stop2_1" intLanes=":stop2_end_0_0 :stop2_end_0_1" shape="1590.00,0.00 1590.00,-6.40 1590.00,0.00" radius="0.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="stop3_end" type="priority" x="2090.00" y="0.00" incLanes="stop3_0 stop3_1" intLanes=":stop3_end_0_0 :stop3_end_0_1" shape="2090.00,0.00 2090.00,-6.40 2090.00,0.00" radius="0.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="west_end" type="dead_end" x="0.00" y="0.00" incLanes="" intLanes="" shape="0.00,0.00 0.00,-6.40" radius="0.00"/>
    <connection from="link0" to="stop0" fromLane="0" toLane="0" via=":link0_end_0_0" dir="s" state="M"/>
    <connection from="link0" to="stop0" fromLane="1" toLane="1" via=":link0_end_0_1" dir="s" state="M"/>
    <connection from="link1" to="stop1" fromLane="0" toLane="0" via=":link1_end_0_0" dir="s" state="M"/>
    <connection from="link1" to="stop1" fromLane="1" toLane="1" via=":link1_end_0_1" dir="s" state="M"/>
    <connection from="link2" to="stop2" fromLane="0" toLane="0" via=":link2_end_0_0" dir="s" state="M"/>
    <connection from="link2" to="stop2" fromLane="1" toLane="1" via=":link2_end_0_1" dir="s" state="M"/>
    <connection from="link3" to="stop3" fromLane="0" toLane="0" via=":link3_end_0_0" dir="s" state="M"/>
    <connection from="link3" to="stop3" fromLane="1" toLane="1" via=":link3_end_0_1" dir="s" state="M"/>
    <connection from="stop0" to="link1" fromLane="0" toLane="0" via=":stop0_end_0_0" dir="s" state="M"/>
    <connection from="stop0" to="link1" fromLane="1" toLane="1" via=":stop0_end_0_1" dir="s" state="M"/>
    <connection from="stop1" to="link2" fromLane="0" toLane="0" via=":stop1_end_0_0" dir="s" state="M"/>
    <connection from="stop1" to="link2" fromLane="1" toLane="1" via=":stop1_end_0_1" dir="s" state="M"/>
    <connection from="stop2" to="link3" fromLane="0" toLane="0" via=":stop2_end_0_0" dir="s" state="M"/>
    <connection from="stop2" to="link3" fromLane="1" toLane="1" via=":stop2_end_0_1" dir="s" state="M"/>
    <connection from="stop3" to="link4" fromLane="0" toLane="0" via=":stop3_end_0_0" dir="s" state="M"/>
    <connection from="stop3" to="link4" fromLane="1" toLane="1" via=":stop3_end_0_1" dir="s" state="M"/>
    <connection from=":link0_end_0" to="stop0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":link0_end_0" to="stop0" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":link1_end_0" to="stop1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":link1_end_0" to="stop1" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":link2_end_0" to="stop2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":link2_end_0" to="stop2" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":link3_end_0" to="stop3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":link3_end_0" to="stop3" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":stop0_end_0" to="link1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":stop0_end_0" to="link1" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":stop1_end_0" to="link2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":stop1_end_0" to="link2" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":stop2_end_0" to="link3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":stop2_end_0" to="link3" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":stop3_end_0" to="link4" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":stop3_end_0" to="link4" fromLane="1" toLane="1" dir="s" state="M"/>
</net>
