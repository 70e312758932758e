<?xml version='1.0' encoding='UTF-8'?>
<net version="1.20" junctionCornerDetail="5">
    <location netOffset="0.00,0.00" convBoundary="0.00,-290.00,1671.00,250.00" origBoundary="0.00,-290.00,1671.00,250.00" projParameter="!"/>
    <edge id=":back_link0_end_0" function="internal">
        <lane id=":back_link0_end_0_0" index="0" allow="bus" speed="13.89" length="0.10" shape="1285.00,-35.20 1285.00,-35.20"/>
        <lane id=":back_link0_end_0_1" index="1" allow="passenger" speed="13.89" length="0.10" shape="1285.00,-38.40 1285.00,-38.40"/>
    </edge>
    <edge id=":back_link0_end_2" function="internal">
        <lane id=":back_link0_end_2_0" index="0" allow="bus" speed="13.89" length="16.80" shape="1285.00,-18.40 1285.00,-35.20"/>
    </edge>
    <edge id=":back_link1_end_0" function="internal">
        <lane id=":back_link1_end_0_0" index="0" allow="bus" speed="13.89" length="0.10" shape="870.50,-35.20 870.50,-35.20"/>
        <lane id=":back_link1_end_0_1" index="1" allow="passenger" speed="13.89" length="0.10" shape="870.50,-38.40 870.50,-38.40"/>
    </edge>
    <edge id=":back_link2_end_0" function="internal">
        <lane id=":back_link2_end_0_0" index="0" allow="bus" speed="13.89" length="0.10" shape="485.00,-35.20 485.00,-35.20"/>
        <lane id=":back_link2_end_0_1" index="1" allow="passenger" speed="13.89" length="0.10" shape="485.00,-38.40 485.00,-38.40"/>
    </edge>
    <edge id=":back_signal_Market_0" function="internal">
        <lane id=":back_signal_Market_0_0" index="0" allow="passenger" speed="13.89" length="10.40" shape="804.40,-31.60 804.40,-42.00"/>
    </edge>
    <edge id=":back_signal_Market_1" function="internal">
        <lane id=":back_signal_Market_1_0" index="0" allow="bus" speed="13.89" length="10.40" shape="811.20,-35.20 800.80,-35.20"/>
        <lane id=":back_signal_Market_1_1" index="1" allow="passenger" speed="13.89" length="10.40" shape="811.20,-38.40 800.80,-38.40"/>
    </edge>
    <edge id=":back_signal_Market_3" function="internal">
        <lane id=":back_signal_Market_3_0" index="0" allow="passenger" speed="13.89" length="10.40" shape="807.60,-42.00 807.60,-31.60"/>
    </edge>
    <edge id=":back_stop0_end_0" function="internal">
        <lane id=":back_stop0_end_0_0" index="0" allow="bus" speed="13.89" length="0.10" shape="1181.00,-35.20 1181.00,-35.20"/>
        <lane id=":back_stop0_end_0_1" index="1" allow="passenger" speed="13.89" length="0.10" shape="1181.00,-38.40 1181.00,-38.40"/>
    </edge>
    <edge id=":back_stop2_end_0" function="internal">
        <lane id=":back_stop2_end_0_0" index="0" allow="bus" speed="13.89" length="19.86" shape="381.00,-35.20 386.10,-31.80 387.80,-28.40 386.10,-25.00 381.00,-21.60"/>
    </edge>
    <edge id=":back_stop2_end_1" function="internal">
        <lane id=":back_stop2_end_1_0" index="0" allow="bus" speed="13.89" length="0.10" shape="381.00,-35.20 381.00,-35.20"/>
        <lane id=":back_stop2_end_1_1" index="1" allow="passenger" speed="13.89" length="0.10" shape="381.00,-38.40 381.00,-38.40"/>
    </edge>
    <edge id=":link0_end_0" function="internal">
        <lane id=":link0_end_0_0" index="0" allow="bus" speed="13.89" length="0.10" shape="386.00,-4.80 386.00,-4.80"/>
        <lane id=":link0_end_0_1" index="1" allow="passenger" speed="13.89" length="0.10" shape="386.00,-1.60 386.00,-1.60"/>
    </edge>
    <edge id=":link0_end_2" function="internal">
        <lane id=":link0_end_2_0" index="0" allow="bus" speed="13.89" length="16.80" shape="386.00,-21.60 386.00,-4.80"/>
    </edge>
    <edge id=":link2_end_0" function="internal">
        <lane id=":link2_end_0_0" index="0" allow="bus" speed="13.89" length="0.10" shape="1186.00,-4.80 1186.00,-4.80"/>
        <lane id=":link2_end_0_1" index="1" allow="passenger" speed="13.89" length="0.10" shape="1186.00,-1.60 1186.00,-1.60"/>
    </edge>
    <edge id=":signal_Market_0" function="internal">
        <lane id=":signal_Market_0_0" index="0" allow="passenger" speed="13.89" length="10.40" shape="808.90,2.00 808.90,-8.40"/>
    </edge>
    <edge id=":signal_Market_1" function="internal">
        <lane id=":signal_Market_1_0" index="0" allow="passenger" speed="13.89" length="10.40" shape="812.10,-8.40 812.10,2.00"/>
    </edge>
    <edge id=":signal_Market_2" function="internal">
        <lane id=":signal_Market_2_0" index="0" allow="bus" speed="13.89" length="10.40" shape="805.30,-4.80 815.70,-4.80"/>
        <lane id=":signal_Market_2_1" index="1" allow="passenger" speed="13.89" length="10.40" shape="805.30,-1.60 815.70,-1.60"/>
    </edge>
    <edge id=":stop0_end_0" function="internal">
        <lane id=":stop0_end_0_0" index="0" allow="bus" speed="13.89" length="0.10" shape="490.00,-4.80 490.00,-4.80"/>
        <lane id=":stop0_end_0_1" index="1" allow="passenger" speed="13.89" length="0.10" shape="490.00,-1.60 490.00,-1.60"/>
    </edge>
    <edge id=":stop1_end_0" function="internal">
        <lane id=":stop1_end_0_0" index="0" allow="bus" speed="13.89" length="0.10" shape="890.00,-4.80 890.00,-4.80"/>
        <lane id=":stop1_end_0_1" index="1" allow="passenger" speed="13.89" length="0.10" shape="890.00,-1.60 890.00,-1.60"/>
    </edge>
    <edge id=":stop2_end_0" function="internal">
        <lane id=":stop2_end_0_0" index="0" allow="bus" speed="13.89" length="19.86" shape="1290.00,-4.80 1284.90,-8.20 1283.20,-11.60 1284.90,-15.00 1290.00,-18.40"/>
    </edge>
    <edge id=":stop2_end_1" function="internal">
        <lane id=":stop2_end_1_0" index="0" allow="bus" speed="13.89" length="0.10" shape="1290.00,-4.80 1290.00,-4.80"/>
        <lane id=":stop2_end_1_1" index="1" allow="passenger" speed="13.89" length="0.10" shape="1290.00,-1.60 1290.00,-1.60"/>
    </edge>
    <edge id="back_link0" from="east_end" to="back_link0_end" priority="2">
        <lane id="back_link0_0" index="0" allow="bus" speed="13.89" length="386.00" shape="1671.00,-35.20 1285.00,-35.20"/>
        <lane id="back_link0_1" index="1" allow="passenger bus" speed="13.89" length="386.00" shape="1671.00,-38.40 1285.00,-38.40"/>
    </edge>
    <edge id="back_link1" from="back_stop0_end" to="back_link1_end" priority="2">
        <lane id="back_link1_0" index="0" allow="bus" speed="10.28" length="310.50" shape="1181.00,-35.20 870.50,-35.20"/>
        <lane id="back_link1_1" index="1" allow="passenger bus" speed="10.28" length="310.50" shape="1181.00,-38.40 870.50,-38.40"/>
    </edge>
    <edge id="back_link2" from="back_signal_Market" to="back_link2_end" priority="2">
        <lane id="back_link2_0" index="0" allow="bus" speed="9.39" length="315.80" shape="800.80,-35.20 485.00,-35.20"/>
        <lane id="back_link2_1" index="1" allow="passenger bus" speed="9.39" length="315.80" shape="800.80,-38.40 485.00,-38.40"/>
    </edge>
    <edge id="back_link3" from="back_stop2_end" to="back_link3_end" priority="2">
        <lane id="back_link3_0" index="0" allow="bus" speed="13.89" length="140.00" shape="381.00,-35.20 241.00,-35.20"/>
        <lane id="back_link3_1" index="1" allow="passenger bus" speed="13.89" length="140.00" shape="381.00,-38.40 241.00,-38.40"/>
    </edge>
    <edge id="back_stop0" from="back_link0_end" to="back_stop0_end" priority="2">
        <lane id="back_stop0_0" index="0" allow="bus" speed="13.89" length="104.00" shape="1285.00,-35.20 1181.00,-35.20"/>
        <lane id="back_stop0_1" index="1" allow="passenger" speed="13.89" length="104.00" shape="1285.00,-38.40 1181.00,-38.40"/>
    </edge>
    <edge id="back_stop1" from="back_link1_end" to="back_signal_Market" priority="2">
        <lane id="back_stop1_0" index="0" allow="bus" speed="13.89" length="59.30" shape="870.50,-35.20 811.20,-35.20"/>
        <lane id="back_stop1_1" index="1" allow="passenger" speed="13.89" length="59.30" shape="870.50,-38.40 811.20,-38.40"/>
    </edge>
    <edge id="back_stop1_north_in" from="back_stop1_south_end" to="back_signal_Market" priority="-1">
        <lane id="back_stop1_north_in_0" index="0" allow="passenger" speed="13.89" length="248.00" shape="807.60,-290.00 807.60,-42.00"/>
    </edge>
    <edge id="back_stop1_north_out" from="back_signal_Market" to="back_stop1_north_end" priority="-1">
        <lane id="back_stop1_north_out_0" index="0" allow="passenger" speed="13.89" length="241.60" shape="807.60,-31.60 807.60,210.00"/>
    </edge>
    <edge id="back_stop1_south_in" from="back_stop1_north_end" to="back_signal_Market" priority="-1">
        <lane id="back_stop1_south_in_0" index="0" allow="passenger" speed="13.89" length="241.60" shape="804.40,210.00 804.40,-31.60"/>
    </edge>
    <edge id="back_stop1_south_out" from="back_signal_Market" to="back_stop1_south_end" priority="-1">
        <lane id="back_stop1_south_out_0" index="0" allow="passenger" speed="13.89" length="248.00" shape="804.40,-42.00 804.40,-290.00"/>
    </edge>
    <edge id="back_stop2" from="back_link2_end" to="back_stop2_end" priority="2">
        <lane id="back_stop2_0" index="0" allow="bus" speed="13.89" length="104.00" shape="485.00,-35.20 381.00,-35.20"/>
        <lane id="back_stop2_1" index="1" allow="passenger" speed="13.89" length="104.00" shape="485.00,-38.40 381.00,-38.40"/>
    </edge>
    <edge id="link0" from="west_end" to="link0_end" priority="2">
        <lane id="link0_0" index="0" allow="bus" speed="13.89" length="386.00" shape="0.00,-4.80 386.00,-4.80"/>
        <lane id="link0_1" index="1" allow="passenger bus" speed="13.89" length="386.00" shape="0.00,-1.60 386.00,-1.60"/>
    </edge>
    <edge id="link1" from="stop0_end" to="signal_Market" priority="2">
        <lane id="link1_0" index="0" allow="bus" speed="9.26" length="315.30" shape="490.00,-4.80 805.30,-4.80"/>
        <lane id="link1_1" index="1" allow="passenger bus" speed="9.26" length="315.30" shape="490.00,-1.60 805.30,-1.60"/>
    </edge>
    <edge id="link1_north_in" from="link1_south_end" to="signal_Market" priority="-1">
        <lane id="link1_north_in_0" index="0" allow="passenger" speed="13.89" length="241.60" shape="812.10,-250.00 812.10,-8.40"/>
    </edge>
    <edge id="link1_north_out" from="signal_Market" to="link1_north_end" priority="-1">
        <lane id="link1_north_out_0" index="0" allow="passenger" speed="13.89" length="248.00" shape="812.10,2.00 812.10,250.00"/>
    </edge>
    <edge id="link1_south_in" from="link1_north_end" to="signal_Market" priority="-1">
        <lane id="link1_south_in_0" index="0" allow="passenger" speed="13.89" length="248.00" shape="808.90,250.00 808.90,2.00"/>
    </edge>
    <edge id="link1_south_out" from="signal_Market" to="link1_south_end" priority="-1">
        <lane id="link1_south_out_0" index="0" allow="passenger" speed="13.89" length="241.60" shape="808.90,-8.40 808.90,-250.00"/>
    </edge>
    <edge id="link2" from="stop1_end" to="link2_end" priority="2">
        <lane id="link2_0" index="0" allow="bus" speed="10.21" length="296.00" shape="890.00,-4.80 1186.00,-4.80"/>
        <lane id="link2_1" index="1" allow="passenger bus" speed="10.21" length="296.00" shape="890.00,-1.60 1186.00,-1.60"/>
    </edge>
    <edge id="link3" from="stop2_end" to="link3_end" priority="2">
        <lane id="link3_0" index="0" allow="bus" speed="13.89" length="140.00" shape="1290.00,-4.80 1430.00,-4.80"/>
        <lane id="link3_1" index="1" allow="passenger bus" speed="13.89" length="140.00" shape="1290.00,-1.60 1430.00,-1.60"/>
    </edge>
    <edge id="stop0" from="link0_end" to="stop0_end" priority="2">
        <lane id="stop0_0" index="0" allow="bus" speed="13.89" length="104.00" shape="386.00,-4.80 490.00,-4.80"/>
        <lane id="stop0_1" index="1" allow="passenger" speed="13.89" length="104.00" shape="386.00,-1.60 490.00,-1.60"/>
    </edge>
    <edge id="stop1" from="signal_Market" to="stop1_end" priority="2">
        <lane id="stop1_0" index="0" allow="bus" speed="13.89" length="74.30" shape="815.70,-4.80 890.00,-4.80"/>
        <lane id="stop1_1" index="1" allow="passenger" speed="13.89" length="74.30" shape="815.70,-1.60 890.00,-1.60"/>
    </edge>
    <edge id="stop2" from="link2_end" to="stop2_end" priority="2">
        <lane id="stop2_0" index="0" allow="bus" speed="13.89" length="104.00" shape="1186.00,-4.80 1290.00,-4.80"/>
        <lane id="stop2_1" index="1" allow="passenger" speed="13.89" length="104.00" shape="1186.00,-1.60 1290.00,-1.60"/>
    </edge>
    <edge id="turn0" from="stop2_end" to="back_link0_end" priority="1" length="40.00" shape="1290.00,-20.00 1285.00,-20.00">
        <lane id="turn0_0" index="0" allow="bus" speed="13.89" length="40.00" shape="1290.00,-18.40 1285.00,-18.40"/>
    </edge>
    <edge id="turn1" from="back_stop2_end" to="link0_end" priority="1" length="40.00" shape="381.00,-20.00 386.00,-20.00">
        <lane id="turn1_0" index="0" allow="bus" speed="13.89" length="40.00" shape="381.00,-21.60 386.00,-21.60"/>
    </edge>
    <tlLogic id="back_signal_Market" type="static" programID="0" offset="0">
        <phase duration="47" state="GGrr"/>
        <phase duration="4" state="yyrr"/>
        <phase duration="2" state="rrrr"/>
        <phase duration="31" state="rrGG"/>
        <phase duration="4" state="rryy"/>
        <phase duration="2" state="rrrr"/>
    </tlLogic>
    <tlLogic id="signal_Market" type="static" programID="0" offset="0">
        <phase duration="47" state="GGrr"/>
        <phase duration="4" state="yyrr"/>
        <phase duration="2" state="rrrr"/>
        <phase duration="31" state="rrGG"/>
        <phase duration="4" state="rryy"/>
        <phase duration="2" state="rrrr"/>
    </tlLogic>
    <junction id="back_link0_end" type="priority" x="1285.00" y="-40.00" incLanes="back_link0_0 back_link0_1 turn0_0" intLanes=":back_link0_end_0_0 :back_link0_end_0_1 :back_link0_end_2_0" shape="1285.00,-16.80 1285.00,-40.00 1285.00,-33.60" radius="0.00">
        <request index="0" response="000" foes="100" cont="0"/>
        <request index="1" response="000" foes="000" cont="0"/>
        <request index="2" response="011" foes="011" cont="0"/>
    </junction>
    <junction id="back_link1_end" type="priority" x="870.50" y="-40.00" incLanes="back_link1_0 back_link1_1" intLanes=":back_link1_end_0_0 :back_link1_end_0_1" shape="870.50,-33.60 870.50,-40.00 870.50,-33.60" radius="0.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="back_link2_end" type="priority" x="485.00" y="-40.00" incLanes="back_link2_0 back_link2_1" intLanes=":back_link2_end_0_0 :back_link2_end_0_1" shape="485.00,-33.60 485.00,-40.00 485.00,-33.60" radius="0.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="back_link3_end" type="dead_end" x="241.00" y="-40.00" incLanes="back_link3_0 back_link3_1" intLanes="" shape="241.00,-33.60 241.00,-40.00" radius="0.00"/>
    <junction id="back_signal_Market" type="traffic_light" x="806.00" y="-40.00" incLanes="back_stop1_south_in_0 back_stop1_0 back_stop1_1 back_stop1_north_in_0" intLanes=":back_signal_Market_0_0 :back_signal_Market_1_0 :back_signal_Market_1_1 :back_signal_Market_3_0" shape="802.80,-31.60 809.20,-31.60 809.42,-32.71 809.70,-33.10 810.09,-33.38 810.59,-33.54 811.20,-33.60 811.20,-40.00 810.09,-40.22 809.70,-40.50 809.42,-40.89 809.26,-41.39 809.20,-42.00 802.80,-42.00 802.58,-40.89 802.30,-40.50 801.91,-40.22 801.41,-40.06 800.80,-40.00 800.80,-33.60 801.91,-33.38 802.30,-33.10 802.58,-32.71 802.74,-32.21" radius="2.00">
        <request index="0" response="0110" foes="0110" cont="0"/>
        <request index="1" response="0000" foes="1001" cont="0"/>
        <request index="2" response="0000" foes="1001" cont="0"/>
        <request index="3" response="0110" foes="0110" cont="0"/>
    </junction>
    <junction id="back_stop0_end" type="priority" x="1181.00" y="-40.00" incLanes="back_stop0_0 back_stop0_1" intLanes=":back_stop0_end_0_0 :back_stop0_end_0_1" shape="1181.00,-33.60 1181.00,-40.00 1181.00,-33.60" radius="0.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="back_stop1_north_end" type="dead_end" x="806.00" y="210.00" incLanes="back_stop1_north_out_0" intLanes="" shape="806.00,210.00 809.20,210.00 806.00,210.00"/>
    <junction id="back_stop1_south_end" type="dead_end" x="806.00" y="-290.00" incLanes="back_stop1_south_out_0" intLanes="" shape="806.00,-290.00 802.80,-290.00 806.00,-290.00"/>
    <junction id="back_stop2_end" type="priority" x="381.00" y="-40.00" incLanes="back_stop2_0 back_stop2_1" intLanes=":back_stop2_end_0_0 :back_stop2_end_1_0 :back_stop2_end_1_1" shape="381.00,-20.00 381.00,-40.00 381.00,-33.60" radius="0.00">
        <request index="0" response="000" foes="000" cont="0"/>
        <request index="1" response="000" foes="000" cont="0"/>
        <request index="2" response="000" foes="000" cont="0"/>
    </junction>
    <junction id="east_end" type="dead_end" x="1671.00" y="-40.00" incLanes="" intLanes="" shape="1671.00,-40.00 1671.00,-33.60" radius="0.00"/>
    <junction id="link0_end" type="priority" x="386.00" y="0.00" incLanes="link0_0 link0_1 turn1_0" intLanes=":link0_end_0_0 :link0_end_0_1 :link0_end_2_0" shape="386.00,0.00 386.00,-23.20 386.00,0.00" radius="0.00">
        <request index="0" response="000" foes="100" cont="0"/>
        <request index="1" response="000" foes="000" cont="0"/>
        <request index="2" response="011" foes="011" cont="0"/>
    </junction>
    <junction id="link1_north_end" type="dead_end" x="810.50" y="250.00" incLanes="link1_north_out_0" intLanes="" shape="810.50,250.00 813.70,250.00 810.50,250.00"/>
    <junction id="link1_south_end" type="dead_end" x="810.50" y="-250.00" incLanes="link1_south_out_0" intLanes="" shape="810.50,-250.00 807.30,-250.00 810.50,-250.00"/>
    <junction id="link2_end" type="priority" x="1186.00" y="0.00" incLanes="link2_0 link2_1" intLanes=":link2_end_0_0 :link2_end_0_1" shape="1186.00,0.00 1186.00,-6.40 1186.00,0.00" radius="0.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="link3_end" type="dead_end" x="1430.00" y="0.00" incLanes="link3_0 link3_1" intLanes="" shape="1430.00,-6.40 1430.00,0.00" radius="0.00"/>
    <junction id="signal_Market" type="traffic_light" x="810.50" y="0.00" incLanes="link1_south_in_0 link1_north_in_0 link1_0 link1_1" intLanes=":signal_Market_0_0 :signal_Market_1_0 :signal_Market_2_0 :signal_Market_2_1" shape="807.30,2.00 813.70,2.00 813.92,0.89 814.20,0.50 814.59,0.22 815.09,0.06 815.70,0.00 815.70,-6.40 814.59,-6.62 814.20,-6.90 813.92,-7.29 813.76,-7.79 813.70,-8.40 807.30,-8.40 807.08,-7.29 806.80,-6.90 806.41,-6.62 805.91,-6.46 805.30,-6.40 805.30,0.00 806.41,0.22 806.80,0.50 807.08,0.89 807.24,1.39" radius="2.00">
        <request index="0" response="1100" foes="1100" cont="0"/>
        <request index="1" response="1100" foes="1100" cont="0"/>
        <request index="2" response="0000" foes="0011" cont="0"/>
        <request index="3" response="0000" foes="0011" cont="0"/>
    </junction>
    <junction id="stop0_end" type="priority" x="490.00" y="0.00" incLanes="stop0_0 stop0_1" intLanes=":stop0_end_0_0 :stop0_end_0_1" shape="490.00,0.00 490.00,-6.40 490.00,0.00" radius="0.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="stop1_end" type="priority" x="890.00" y="0.00" incLanes="stop1_0 stop1_1" intLanes=":stop1_end_0_0 :stop1_end_0_1" shape="890.00,0.00 890.00,-6.40 890.00,0.00" radius="0.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="stop2_end" type="priority" x="1290.00" y="0.00" incLanes="stop2_0 stop2_1" intLanes=":stop2_end_0_0 :stop2_end_1_0 :stop2_end_1_1" shape="1290.00,0.00 1290.00,-20.00 1290.00,0.00" radius="0.00">
        <request index="0" response="000" foes="000" cont="0"/>
        <request index="1" response="000" foes="000" cont="0"/>
        <request index="2" response="000" foes="000" cont="0"/>
    </junction>
    <junction id="west_end" type="dead_end" x="0.00" y="0.00" incLanes="" intLanes="" shape="0.00,0.00 0.00,-6.40" radius="0.00"/>
    <connection from="back_link0" to="back_stop0" fromLane="0" toLane="0" via=":back_link0_end_0_0" dir="s" state="M"/>
    <connection from="back_link0" to="back_stop0" fromLane="1" toLane="1" via=":back_link0_end_0_1" dir="s" state="M"/>
    <connection from="back_link1" to="back_stop1" fromLane="0" toLane="0" via=":back_link1_end_0_0" dir="s" state="M"/>
    <connection from="back_link1" to="back_stop1" fromLane="1" toLane="1" via=":back_link1_end_0_1" dir="s" state="M"/>
    <connection from="back_link2" to="back_stop2" fromLane="0" toLane="0" via=":back_link2_end_0_0" dir="s" state="M"/>
    <connection from="back_link2" to="back_stop2" fromLane="1" toLane="1" via=":back_link2_end_0_1" dir="s" state="M"/>
    <connection from="back_stop0" to="back_link1" fromLane="0" toLane="0" via=":back_stop0_end_0_0" dir="s" state="M"/>
    <connection from="back_stop0" to="back_link1" fromLane="1" toLane="1" via=":back_stop0_end_0_1" dir="s" state="M"/>
    <connection from="back_stop1" to="back_link2" fromLane="0" toLane="0" via=":back_signal_Market_1_0" tl="back_signal_Market" linkIndex="0" dir="s" state="O"/>
    <connection from="back_stop1" to="back_link2" fromLane="1" toLane="1" via=":back_signal_Market_1_1" tl="back_signal_Market" linkIndex="1" dir="s" state="O"/>
    <connection from="back_stop1_north_in" to="back_stop1_north_out" fromLane="0" toLane="0" via=":back_signal_Market_3_0" tl="back_signal_Market" linkIndex="2" dir="s" state="o"/>
    <connection from="back_stop1_south_in" to="back_stop1_south_out" fromLane="0" toLane="0" via=":back_signal_Market_0_0" tl="back_signal_Market" linkIndex="3" dir="s" state="o"/>
    <connection from="back_stop2" to="turn1" fromLane="0" toLane="0" via=":back_stop2_end_0_0" dir="t" state="M" visibility="100.00"/>
    <connection from="back_stop2" to="back_link3" fromLane="0" toLane="0" via=":back_stop2_end_1_0" dir="s" state="M"/>
    <connection from="back_stop2" to="back_link3" fromLane="1" toLane="1" via=":back_stop2_end_1_1" dir="s" state="M"/>
    <connection from="link0" to="stop0" fromLane="0" toLane="0" via=":link0_end_0_0" dir="s" state="M"/>
    <connection from="link0" to="stop0" fromLane="1" toLane="1" via=":link0_end_0_1" dir="s" state="M"/>
    <connection from="link1" to="stop1" fromLane="0" toLane="0" via=":signal_Market_2_0" tl="signal_Market" linkIndex="0" dir="s" state="O"/>
    <connection from="link1" to="stop1" fromLane="1" toLane="1" via=":signal_Market_2_1" tl="signal_Market" linkIndex="1" dir="s" state="O"/>
    <connection from="link1_north_in" to="link1_north_out" fromLane="0" toLane="0" via=":signal_Market_1_0" tl="signal_Market" linkIndex="2" dir="s" state="o"/>
    <connection from="link1_south_in" to="link1_south_out" fromLane="0" toLane="0" via=":signal_Market_0_0" tl="signal_Market" linkIndex="3" dir="s" state="o"/>
    <connection from="link2" to="stop2" fromLane="0" toLane="0" via=":link2_end_0_0" dir="s" state="M"/>
    <connection from="link2" to="stop2" fromLane="1" toLane="1" via=":link2_end_0_1" dir="s" state="M"/>
    <connection from="stop0" to="link1" fromLane="0" toLane="0" via=":stop0_end_0_0" dir="s" state="M"/>
    <connection from="stop0" to="link1" fromLane="1" toLane="1" via=":stop0_end_0_1" dir="s" state="M"/>
    <connection from="stop1" to="link2" fromLane="0" toLane="0" via=":stop1_end_0_0" dir="s" state="M"/>
    <connection from="stop1" to="link2" fromLane="1" toLane="1" via=":stop1_end_0_1" dir="s" state="M"/>
    <connection from="stop2" to="turn0" fromLane="0" toLane="0" via=":stop2_end_0_0" dir="t" state="M" visibility="100.00"/>
    <connection from="stop2" to="link3" fromLane="0" toLane="0" via=":stop2_end_1_0" dir="s" state="M"/>
    <connection from="stop2" to="link3" fromLane="1" toLane="1" via=":stop2_end_1_1" dir="s" state="M"/>
    <connection from="turn0" to="back_stop0" fromLane="0" toLane="0" via=":back_link0_end_2_0" dir="s" state="m" visibility="100.00"/>
    <connection from="turn1" to="stop0" fromLane="0" toLane="0" via=":link0_end_2_0" dir="s" state="m" visibility="100.00"/>
    <connection from=":back_link0_end_0" to="back_stop0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":back_link0_end_0" to="back_stop0" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":back_link0_end_2" to="back_stop0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":back_link1_end_0" to="back_stop1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":back_link1_end_0" to="back_stop1" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":back_link2_end_0" to="back_stop2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":back_link2_end_0" to="back_stop2" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":back_signal_Market_0" to="back_stop1_south_out" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":back_signal_Market_1" to="back_link2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":back_signal_Market_1" to="back_link2" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":back_signal_Market_3" to="back_stop1_north_out" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":back_stop0_end_0" to="back_link1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":back_stop0_end_0" to="back_link1" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":back_stop2_end_0" to="turn1" fromLane="0" toLane="0" dir="t" state="M"/>
    <connection from=":back_stop2_end_1" to="back_link3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":back_stop2_end_1" to="back_link3" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":link0_end_0" to="stop0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":link0_end_0" to="stop0" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":link0_end_2" to="stop0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":link2_end_0" to="stop2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":link2_end_0" to="stop2" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":signal_Market_0" to="link1_south_out" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":signal_Market_1" to="link1_north_out" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":signal_Market_2" to="stop1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":signal_Market_2" to="stop1" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":stop0_end_0" to="link1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":stop0_end_0" to="link1" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":stop1_end_0" to="link2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":stop1_end_0" to="link2" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":stop2_end_0" to="turn0" fromLane="0" toLane="0" dir="t" state="M"/>
    <connection from=":stop2_end_1" to="link3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":stop2_end_1" to="link3" fromLane="1" toLane="1" dir="s" state="M"/>
</net>
