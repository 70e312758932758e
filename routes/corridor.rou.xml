<?xml version='1.0' encoding='UTF-8'?>
<routes>
    <vType id="bus" vClass="bus" length="12" minGap="2.5" decel="2" sigma="0" speedDev="0" personCapacity="100"/>
    <route id="west" edges="west approach kerb exit"/>
    <route id="south" edges="south approach kerb exit"/>
    <flow id="car" route="west" begin="0" end="3615" period="exp(0.0833333)" departLane="1" departSpeed="max"/>
    <vehicle id="bus1.0" type="bus" route="south" line="S1" depart="15" departLane="0" departPos="118.09" departSpeed="max" personNumber="19">
        <stop busStop="central" duration="32" until="146"/>
    </vehicle>
    <vehicle id="bus0.0" type="bus" route="south" line="S2" depart="40" departLane="0" departPos="118.09" departSpeed="max" personNumber="19">
        <stop busStop="central" duration="14" arrival="24"/>
    </vehicle>
    <vehicle id="bus0.1" type="bus" route="south" line="S3" depart="43" departLane="0" departPos="118.09" departSpeed="max" personNumber="8">
        <stop busStop="central" duration="28" until="55"/>
    </vehicle>
    <vehicle id="bus3.0" type="bus" route="west" line="W1" depart="222" departLane="0" departPos="60.09" departSpeed="max" personNumber="13">
        <stop busStop="central" duration="13" until="312"/>
    </vehicle>
    <vehicle id="bus2.0" type="bus" route="west" line="W1" depart="360" departLane="0" departPos="60.09" departSpeed="max" personNumber="4">
        <stop busStop="central" duration="40" arrival="209"/>
    </vehicle>
    <vehicle id="bus2.1" type="bus" route="west" line="W3" depart="363" departLane="0" departPos="60.09" departSpeed="max" personNumber="17">
        <stop busStop="central" duration="24" arrival="212"/>
    </vehicle>
    <vehicle id="bus2.2" type="bus" route="west" line="W2" depart="366" departLane="0" departPos="60.09" departSpeed="max" personNumber="4">
        <stop busStop="central" duration="13" arrival="215"/>
    </vehicle>
    <vehicle id="bus5.0" type="bus" route="south" line="S1" depart="372" departLane="0" departPos="118.09" departSpeed="max" personNumber="26">
        <stop busStop="central" duration="9" until="483"/>
    </vehicle>
    <vehicle id="bus5.1" type="bus" route="south" line="S3" depart="375" departLane="0" departPos="118.09" departSpeed="max" personNumber="18">
        <stop busStop="central" duration="30" until="507"/>
    </vehicle>
    <vehicle id="bus5.2" type="bus" route="south" line="S3" depart="378" departLane="0" departPos="118.09" departSpeed="max" personNumber="15">
        <stop busStop="central" duration="36" until="516"/>
    </vehicle>
    <vehicle id="bus4.0" type="bus" route="west" line="W2" depart="416" departLane="0" departPos="60.09" departSpeed="max" personNumber="24">
        <stop busStop="central" duration="36" until="425"/>
    </vehicle>
    <vehicle id="bus6.0" type="bus" route="south" line="S2" depart="649" departLane="0" departPos="118.09" departSpeed="max" personNumber="5">
        <stop busStop="central" duration="23" arrival="564"/>
    </vehicle>
    <vehicle id="bus6.1" type="bus" route="south" line="S3" depart="652" departLane="0" departPos="118.09" departSpeed="max" personNumber="18">
        <stop busStop="central" duration="14" arrival="567"/>
    </vehicle>
    <vehicle id="bus6.2" type="bus" route="south" line="S2" depart="655" departLane="0" departPos="118.09" departSpeed="max" personNumber="26">
        <stop busStop="central" duration="11" arrival="570"/>
    </vehicle>
    <vehicle id="bus8.0" type="bus" route="west" line="W3" depart="746" departLane="0" departPos="60.09" departSpeed="max" personNumber="41">
        <stop busStop="central" duration="5" until="754"/>
    </vehicle>
    <vehicle id="bus7.0" type="bus" route="west" line="W3" depart="778" departLane="0" departPos="60.09" departSpeed="max" personNumber="21">
        <stop busStop="central" duration="23" arrival="659"/>
    </vehicle>
    <vehicle id="bus9.0" type="bus" route="west" line="W3" depart="922" departLane="0" departPos="60.09" departSpeed="max" personNumber="28">
        <stop busStop="central" duration="23" arrival="839"/>
    </vehicle>
    <vehicle id="bus10.0" type="bus" route="south" line="S3" depart="989" departLane="0" departPos="118.09" departSpeed="max" personNumber="22">
        <stop busStop="central" duration="23" arrival="924"/>
    </vehicle>
    <vehicle id="bus11.0" type="bus" route="west" line="W1" depart="1045" departLane="0" departPos="60.09" departSpeed="max" personNumber="28">
        <stop busStop="central" duration="47" until="1066"/>
    </vehicle>
    <vehicle id="bus11.1" type="bus" route="west" line="W3" depart="1048" departLane="0" departPos="60.09" departSpeed="max" personNumber="27">
        <stop busStop="central" duration="35" until="1057"/>
    </vehicle>
    <vehicle id="bus13.0" type="bus" route="west" line="W2" depart="1236" departLane="0" departPos="60.09" departSpeed="max" personNumber="23">
        <stop busStop="central" duration="24" arrival="1199"/>
    </vehicle>
    <vehicle id="bus12.0" type="bus" route="south" line="S1" depart="1299" departLane="0" departPos="118.09" departSpeed="max" personNumber="31">
        <stop busStop="central" duration="20" arrival="1104"/>
    </vehicle>
    <vehicle id="bus12.1" type="bus" route="south" line="S1" depart="1302" departLane="0" departPos="118.09" departSpeed="max" personNumber="20">
        <stop busStop="central" duration="25" arrival="1107"/>
    </vehicle>
    <vehicle id="bus14.0" type="bus" route="west" line="W2" depart="1314" departLane="0" departPos="60.09" departSpeed="max" personNumber="31">
        <stop busStop="central" duration="11" arrival="1289"/>
    </vehicle>
    <vehicle id="bus17.0" type="bus" route="south" line="S2" depart="1501" departLane="0" departPos="118.09" departSpeed="max" personNumber="4">
        <stop busStop="central" duration="17" until="1571"/>
    </vehicle>
    <vehicle id="bus15.0" type="bus" route="south" line="S3" depart="1562" departLane="0" departPos="118.09" departSpeed="max" personNumber="25">
        <stop busStop="central" duration="14" arrival="1374"/>
    </vehicle>
    <vehicle id="bus15.1" type="bus" route="south" line="S1" depart="1565" departLane="0" departPos="118.09" departSpeed="max" personNumber="3">
        <stop busStop="central" duration="7" arrival="1377"/>
    </vehicle>
    <vehicle id="bus16.0" type="bus" route="west" line="W2" depart="1565" departLane="0" departPos="60.09" departSpeed="max" personNumber="11">
        <stop busStop="central" duration="11" arrival="1469"/>
    </vehicle>
    <vehicle id="bus15.2" type="bus" route="south" line="S1" depart="1568" departLane="0" departPos="118.09" departSpeed="max" personNumber="9">
        <stop busStop="central" duration="32" arrival="1380"/>
    </vehicle>
    <vehicle id="bus18.0" type="bus" route="west" line="W3" depart="1644" departLane="0" departPos="60.09" departSpeed="max" personNumber="21">
        <stop busStop="central" duration="9" until="1658"/>
    </vehicle>
    <vehicle id="bus19.0" type="bus" route="south" line="S1" depart="1646" departLane="0" departPos="118.09" departSpeed="max" personNumber="10">
        <stop busStop="central" duration="4" until="1738"/>
    </vehicle>
    <vehicle id="bus19.1" type="bus" route="south" line="S1" depart="1649" departLane="0" departPos="118.09" departSpeed="max" personNumber="26">
        <stop busStop="central" duration="30" until="1767"/>
    </vehicle>
    <vehicle id="bus19.2" type="bus" route="south" line="S2" depart="1652" departLane="0" departPos="118.09" departSpeed="max" personNumber="13">
        <stop busStop="central" duration="29" until="1769"/>
    </vehicle>
    <vehicle id="bus21.0" type="bus" route="west" line="W1" depart="1699" departLane="0" departPos="60.09" departSpeed="max" personNumber="31">
        <stop busStop="central" duration="39" until="1958"/>
    </vehicle>
    <vehicle id="bus21.1" type="bus" route="west" line="W3" depart="1702" departLane="0" departPos="60.09" departSpeed="max" personNumber="27">
        <stop busStop="central" duration="16" until="1938"/>
    </vehicle>
    <vehicle id="bus21.2" type="bus" route="west" line="W1" depart="1705" departLane="0" departPos="60.09" departSpeed="max" personNumber="2">
        <stop busStop="central" duration="20" until="1945"/>
    </vehicle>
    <vehicle id="bus21.3" type="bus" route="west" line="W1" depart="1708" departLane="0" departPos="60.09" departSpeed="max" personNumber="29">
        <stop busStop="central" duration="39" until="1967"/>
    </vehicle>
    <vehicle id="bus24.0" type="bus" route="west" line="W2" depart="2087" departLane="0" departPos="60.09" departSpeed="max" personNumber="16">
        <stop busStop="central" duration="16" until="2205"/>
    </vehicle>
    <vehicle id="bus24.1" type="bus" route="west" line="W3" depart="2090" departLane="0" departPos="60.09" departSpeed="max" personNumber="3">
        <stop busStop="central" duration="38" until="2230"/>
    </vehicle>
    <vehicle id="bus23.0" type="bus" route="west" line="W3" depart="2146" departLane="0" departPos="60.09" departSpeed="max" personNumber="19">
        <stop busStop="central" duration="12" arrival="2099"/>
    </vehicle>
    <vehicle id="bus25.0" type="bus" route="west" line="W2" depart="2181" departLane="0" departPos="60.09" departSpeed="max" personNumber="13">
        <stop busStop="central" duration="33" until="2312"/>
    </vehicle>
    <vehicle id="bus25.1" type="bus" route="west" line="W3" depart="2184" departLane="0" departPos="60.09" departSpeed="max" personNumber="35">
        <stop busStop="central" duration="29" until="2311"/>
    </vehicle>
    <vehicle id="bus25.2" type="bus" route="west" line="W3" depart="2187" departLane="0" departPos="60.09" departSpeed="max" personNumber="25">
        <stop busStop="central" duration="17" until="2302"/>
    </vehicle>
    <vehicle id="bus25.3" type="bus" route="west" line="W3" depart="2190" departLane="0" departPos="60.09" departSpeed="max" personNumber="13">
        <stop busStop="central" duration="22" until="2310"/>
    </vehicle>
    <vehicle id="bus20.0" type="bus" route="south" line="S2" depart="2203" departLane="0" departPos="118.09" departSpeed="max" personNumber="18">
        <stop busStop="central" duration="13" arrival="1824"/>
    </vehicle>
    <vehicle id="bus20.1" type="bus" route="south" line="S1" depart="2206" departLane="0" departPos="118.09" departSpeed="max" personNumber="24">
        <stop busStop="central" duration="25" arrival="1827"/>
    </vehicle>
    <vehicle id="bus22.0" type="bus" route="south" line="S3" depart="2351" departLane="0" departPos="118.09" departSpeed="max" personNumber="26">
        <stop busStop="central" duration="38" arrival="2004"/>
    </vehicle>
    <vehicle id="bus26.0" type="bus" route="west" line="W1" depart="2513" departLane="0" departPos="60.09" departSpeed="max" personNumber="27">
        <stop busStop="central" duration="41" arrival="2369"/>
    </vehicle>
    <vehicle id="bus27.0" type="bus" route="south" line="S1" depart="2545" departLane="0" departPos="118.09" departSpeed="max" personNumber="31">
        <stop busStop="central" duration="17" arrival="2454"/>
    </vehicle>
    <vehicle id="bus28.0" type="bus" route="south" line="S2" depart="2636" departLane="0" departPos="118.09" departSpeed="max" personNumber="9">
        <stop busStop="central" duration="10" arrival="2544"/>
    </vehicle>
    <vehicle id="bus28.1" type="bus" route="south" line="S1" depart="2639" departLane="0" departPos="118.09" departSpeed="max" personNumber="31">
        <stop busStop="central" duration="5" arrival="2547"/>
    </vehicle>
    <vehicle id="bus28.2" type="bus" route="south" line="S3" depart="2642" departLane="0" departPos="118.09" departSpeed="max" personNumber="16">
        <stop busStop="central" duration="33" arrival="2550"/>
    </vehicle>
    <vehicle id="bus30.0" type="bus" route="south" line="S2" depart="2667" departLane="0" departPos="118.09" departSpeed="max" personNumber="15">
        <stop busStop="central" duration="43" until="2767"/>
    </vehicle>
    <vehicle id="bus30.1" type="bus" route="south" line="S3" depart="2670" departLane="0" departPos="118.09" departSpeed="max" personNumber="3">
        <stop busStop="central" duration="33" until="2760"/>
    </vehicle>
    <vehicle id="bus29.0" type="bus" route="south" line="S1" depart="2731" departLane="0" departPos="118.09" departSpeed="max" personNumber="8">
        <stop busStop="central" duration="25" arrival="2634"/>
    </vehicle>
    <vehicle id="bus33.0" type="bus" route="south" line="S3" depart="2829" departLane="0" departPos="118.09" departSpeed="max" personNumber="15">
        <stop busStop="central" duration="49" until="3043"/>
    </vehicle>
    <vehicle id="bus31.0" type="bus" route="west" line="W1" depart="2936" departLane="0" departPos="60.09" departSpeed="max" personNumber="14">
        <stop busStop="central" duration="39" arrival="2819"/>
    </vehicle>
    <vehicle id="bus34.0" type="bus" route="west" line="W1" depart="3020" departLane="0" departPos="60.09" departSpeed="max" personNumber="2">
        <stop busStop="central" duration="28" until="3117"/>
    </vehicle>
    <vehicle id="bus36.0" type="bus" route="west" line="W2" depart="3107" departLane="0" departPos="60.09" departSpeed="max" personNumber="25">
        <stop busStop="central" duration="52" until="3321"/>
    </vehicle>
    <vehicle id="bus36.1" type="bus" route="west" line="W1" depart="3110" departLane="0" departPos="60.09" departSpeed="max" personNumber="21">
        <stop busStop="central" duration="28" until="3300"/>
    </vehicle>
    <vehicle id="bus37.0" type="bus" route="west" line="W3" depart="3317" departLane="0" departPos="60.09" departSpeed="max" personNumber="19">
        <stop busStop="central" duration="15" until="3374"/>
    </vehicle>
    <vehicle id="bus32.0" type="bus" route="west" line="W1" depart="3332" departLane="0" departPos="60.09" departSpeed="max" personNumber="27">
        <stop busStop="central" duration="11" arrival="2909"/>
    </vehicle>
    <vehicle id="bus38.0" type="bus" route="south" line="S1" depart="3558" departLane="0" departPos="118.09" departSpeed="max" personNumber="16">
        <stop busStop="central" duration="19" arrival="3444"/>
    </vehicle>
    <vehicle id="bus38.1" type="bus" route="south" line="S3" depart="3561" departLane="0" departPos="118.09" departSpeed="max" personNumber="33">
        <stop busStop="central" duration="16" arrival="3447"/>
    </vehicle>
    <vehicle id="bus38.2" type="bus" route="south" line="S2" depart="3564" departLane="0" departPos="118.09" departSpeed="max" personNumber="21">
        <stop busStop="central" duration="16" arrival="3450"/>
    </vehicle>
    <vehicle id="bus35.0" type="bus" route="west" line="W1" depart="3577" departLane="0" departPos="60.09" departSpeed="max" personNumber="7">
        <stop busStop="central" duration="21" arrival="3179"/>
    </vehicle>
    <vehicle id="bus35.1" type="bus" route="west" line="W3" depart="3580" departLane="0" departPos="60.09" departSpeed="max" personNumber="39">
        <stop busStop="central" duration="42" arrival="3182"/>
    </vehicle>
    <vehicle id="bus39.0" type="bus" route="south" line="S1" depart="3615" departLane="0" departPos="118.09" departSpeed="max" personNumber="7">
        <stop busStop="central" duration="4" arrival="3534"/>
    </vehicle>
</routes>
