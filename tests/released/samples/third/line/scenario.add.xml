<?xml version='1.0' encoding='UTF-8'?>
<additional>
    <busStop id="101" name="Harbour" lane="stop0_0" startPos="15" endPos="29.5" personCapacity="300" parkingLength="1450"/>
    <busStop id="102" name="Fish Market" lane="stop1_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="103" name="Customs House" lane="stop2_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="104" name="Rope Walk" lane="stop3_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="105" name="Old Bridge" lane="stop4_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="106" name="Town Hall" lane="stop5_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="107" name="Market Square" lane="stop6_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="108" name="Central Station" lane="stop7_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="109" name="Theatre" lane="stop8_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="110" name="Library" lane="stop9_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="111" name="City Park" lane="stop10_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="112" name="Hospital" lane="stop11_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="113" name="Mill Lane" lane="stop12_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="114" name="Stadium" lane="stop13_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="115" name="Orchard Road" lane="stop14_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="116" name="High School" lane="stop15_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="117" name="Science Park" lane="stop16_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="118" name="University" lane="stop17_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="201" name="University" lane="stop18_0" startPos="15" endPos="29.5" personCapacity="300" parkingLength="1450"/>
    <busStop id="202" name="Science Park" lane="stop19_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="203" name="High School" lane="stop20_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="204" name="Orchard Road" lane="stop21_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="205" name="Stadium" lane="stop22_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="206" name="Mill Lane" lane="stop23_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="207" name="Hospital" lane="stop24_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="208" name="City Park" lane="stop25_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="209" name="Library" lane="stop26_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="210" name="Theatre" lane="stop27_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="211" name="Central Station" lane="stop28_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="212" name="Market Square" lane="stop29_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="213" name="Town Hall" lane="stop30_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="214" name="Old Bridge" lane="stop31_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="215" name="Rope Walk" lane="stop32_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="216" name="Customs House" lane="stop33_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="217" name="Fish Market" lane="stop34_0" startPos="15" endPos="29.5" personCapacity="300"/>
    <busStop id="218" name="Harbour" lane="stop35_0" startPos="15" endPos="29.5" personCapacity="300"/>
</additional>
