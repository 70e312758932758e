<?xml version='1.0' encoding='UTF-8'?>
<routes>
    <vType id="bus" vClass="bus" length="12" minGap="2.5" decel="2" sigma="0" speedDev="0" personCapacity="100" boardingDuration="2.5" apparentDecel="4"/>
    <person id="passenger_0" depart="25025.1">
        <stop busStop="101" duration="0"/>
        <ride busStop="107" lines="7"/>
    </person>
    <person id="passenger_1" depart="25064.8">
        <stop busStop="202" duration="0"/>
        <ride busStop="207" lines="7"/>
    </person>
    <person id="passenger_2" depart="25089.6">
        <stop busStop="102" duration="0"/>
        <ride busStop="108" lines="7"/>
    </person>
    <person id="passenger_3" depart="25089.8">
        <stop busStop="202" duration="0"/>
        <ride busStop="203" lines="7"/>
    </person>
    <person id="passenger_4" depart="25127.3">
        <stop busStop="202" duration="0"/>
        <ride busStop="204" lines="7"/>
    </person>
    <vehicle id="bus_1" type="bus" line="7" depart="25130" departPos="stop" speedFactor="1.024">
        <route edges="stop0 link0 stop1 link1 stop2 link2 stop3 link3 stop4 link4 stop5 link5 stop6 link6 stop7 link7 stop8 link8 stop9 link9 stop10 link10 stop11 link11 stop12 link12 stop13 link13 stop14 link14 stop15 link15 stop16 link16 stop17 link34 stop18 link17 stop19 link18 stop20 link19 stop21 link20 stop22 link21 stop23 link22 stop24 link23 stop25 link24 stop26 link25 stop27 link26 stop28 link27 stop29 link28 stop30 link29 stop31 link30 stop32 link31 stop33 link32 stop34 link33 stop35"/>
        <stop busStop="101" duration="60" until="25200" parking="true" tripId="east@07:00" line="7"/>
        <stop busStop="102" duration="5" arrival="25260"/>
        <stop busStop="103" duration="5" arrival="25380"/>
        <stop busStop="104" duration="5" arrival="25440"/>
        <stop busStop="105" duration="5" arrival="25560"/>
        <stop busStop="106" duration="5" arrival="25620"/>
        <stop busStop="107" duration="5" arrival="25680"/>
        <stop busStop="108" duration="5" arrival="25800"/>
        <stop busStop="109" duration="5" arrival="25860"/>
        <stop busStop="110" duration="5" arrival="26040"/>
        <stop busStop="111" duration="5" arrival="26100"/>
        <stop busStop="112" duration="5" arrival="26160"/>
        <stop busStop="113" duration="5" arrival="26280"/>
        <stop busStop="114" duration="5" arrival="26340"/>
        <stop busStop="115" duration="5" arrival="26460"/>
        <stop busStop="116" duration="5" arrival="26520"/>
        <stop busStop="117" duration="5" arrival="26640"/>
        <stop busStop="118" duration="5" arrival="26700" actType="end of trip"/>
        <stop busStop="201" duration="60" until="26880" parking="true" tripId="west@07:28" line="7"/>
        <stop busStop="202" duration="5" arrival="26940"/>
        <stop busStop="203" duration="5" arrival="27060"/>
        <stop busStop="204" duration="5" arrival="27120"/>
        <stop busStop="205" duration="5" arrival="27240"/>
        <stop busStop="206" duration="5" arrival="27300"/>
        <stop busStop="207" duration="5" arrival="27420"/>
        <stop busStop="208" duration="5" arrival="27480"/>
        <stop busStop="209" duration="5" arrival="27540"/>
        <stop busStop="210" duration="5" arrival="27720"/>
        <stop busStop="211" duration="5" arrival="27780"/>
        <stop busStop="212" duration="5" arrival="27900"/>
        <stop busStop="213" duration="5" arrival="27960"/>
        <stop busStop="214" duration="5" arrival="28020"/>
        <stop busStop="215" duration="5" arrival="28140"/>
        <stop busStop="216" duration="5" arrival="28200"/>
        <stop busStop="217" duration="5" arrival="28320"/>
        <stop busStop="218" duration="5" arrival="28380" actType="end of trip"/>
    </vehicle>
    <vehicle id="bus_2" type="bus" line="7" depart="25130" departPos="stop">
        <route edges="stop18 link17 stop19 link18 stop20 link19 stop21 link20 stop22 link21 stop23 link22 stop24 link23 stop25 link24 stop26 link25 stop27 link26 stop28 link27 stop29 link28 stop30 link29 stop31 link30 stop32 link31 stop33 link32 stop34 link33 stop35 link35 stop0 link0 stop1 link1 stop2 link2 stop3 link3 stop4 link4 stop5 link5 stop6 link6 stop7 link7 stop8 link8 stop9 link9 stop10 link10 stop11 link11 stop12 link12 stop13 link13 stop14 link14 stop15 link15 stop16 link16 stop17"/>
        <stop busStop="201" duration="60" until="25200" parking="true" tripId="west@07:00" line="7"/>
        <stop busStop="202" duration="5" arrival="25260"/>
        <stop busStop="203" duration="5" arrival="25380"/>
        <stop busStop="204" duration="5" arrival="25440"/>
        <stop busStop="205" duration="5" arrival="25560"/>
        <stop busStop="206" duration="5" arrival="25620"/>
        <stop busStop="207" duration="5" arrival="25740"/>
        <stop busStop="208" duration="5" arrival="25800"/>
        <stop busStop="209" duration="5" arrival="25860"/>
        <stop busStop="210" duration="5" arrival="26040"/>
        <stop busStop="211" duration="5" arrival="26100"/>
        <stop busStop="212" duration="5" arrival="26220"/>
        <stop busStop="213" duration="5" arrival="26280"/>
        <stop busStop="214" duration="5" arrival="26340"/>
        <stop busStop="215" duration="5" arrival="26460"/>
        <stop busStop="216" duration="5" arrival="26520"/>
        <stop busStop="217" duration="5" arrival="26640"/>
        <stop busStop="218" duration="5" arrival="26700" actType="end of trip"/>
        <stop busStop="101" duration="60" until="26880" parking="true" tripId="east@07:28" line="7"/>
        <stop busStop="102" duration="5" arrival="26940"/>
        <stop busStop="103" duration="5" arrival="27060"/>
        <stop busStop="104" duration="5" arrival="27120"/>
        <stop busStop="105" duration="5" arrival="27240"/>
        <stop busStop="106" duration="5" arrival="27300"/>
        <stop busStop="107" duration="5" arrival="27360"/>
        <stop busStop="108" duration="5" arrival="27480"/>
        <stop busStop="109" duration="5" arrival="27540"/>
        <stop busStop="110" duration="5" arrival="27720"/>
        <stop busStop="111" duration="5" arrival="27780"/>
        <stop busStop="112" duration="5" arrival="27840"/>
        <stop busStop="113" duration="5" arrival="27960"/>
        <stop busStop="114" duration="5" arrival="28020"/>
        <stop busStop="115" duration="5" arrival="28140"/>
        <stop busStop="116" duration="5" arrival="28200"/>
        <stop busStop="117" duration="5" arrival="28320"/>
        <stop busStop="118" duration="5" arrival="28380" actType="end of trip"/>
    </vehicle>
    <person id="passenger_5" depart="25133.7">
        <stop busStop="102" duration="0"/>
        <ride busStop="108" lines="7"/>
    </person>
    <person id="passenger_6" depart="25165.5">
        <stop busStop="102" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_7" depart="25171.6">
        <stop busStop="101" duration="0"/>
        <ride busStop="106" lines="7"/>
    </person>
    <person id="passenger_8" depart="25227.5">
        <stop busStop="101" duration="0"/>
        <ride busStop="114" lines="7"/>
    </person>
    <person id="passenger_9" depart="25232.6">
        <stop busStop="103" duration="0"/>
        <ride busStop="109" lines="7"/>
    </person>
    <person id="passenger_10" depart="25232.9">
        <stop busStop="203" duration="0"/>
        <ride busStop="214" lines="7"/>
    </person>
    <person id="passenger_11" depart="25273.4">
        <stop busStop="201" duration="0"/>
        <ride busStop="205" lines="7"/>
    </person>
    <person id="passenger_12" depart="25283.4">
        <stop busStop="101" duration="0"/>
        <ride busStop="110" lines="7"/>
    </person>
    <person id="passenger_13" depart="25317.6">
        <stop busStop="101" duration="0"/>
        <ride busStop="115" lines="7"/>
    </person>
    <person id="passenger_14" depart="25335.4">
        <stop busStop="203" duration="0"/>
        <ride busStop="211" lines="7"/>
    </person>
    <person id="passenger_15" depart="25343.2">
        <stop busStop="204" duration="0"/>
        <ride busStop="216" lines="7"/>
    </person>
    <vehicle id="bus_3" type="bus" line="7" depart="25370" departPos="stop" speedFactor="0.953">
        <route edges="stop0 link0 stop1 link1 stop2 link2 stop3 link3 stop4 link4 stop5 link5 stop6 link6 stop7 link7 stop8 link8 stop9 link9 stop10 link10 stop11 link11 stop12 link12 stop13 link13 stop14 link14 stop15 link15 stop16 link16 stop17 link34 stop18 link17 stop19 link18 stop20 link19 stop21 link20 stop22 link21 stop23 link22 stop24 link23 stop25 link24 stop26 link25 stop27 link26 stop28 link27 stop29 link28 stop30 link29 stop31 link30 stop32 link31 stop33 link32 stop34 link33 stop35"/>
        <stop busStop="101" duration="60" until="25440" parking="true" tripId="east@07:04" line="7"/>
        <stop busStop="102" duration="5" arrival="25500"/>
        <stop busStop="103" duration="5" arrival="25620"/>
        <stop busStop="104" duration="5" arrival="25680"/>
        <stop busStop="105" duration="5" arrival="25800"/>
        <stop busStop="106" duration="5" arrival="25860"/>
        <stop busStop="107" duration="5" arrival="25920"/>
        <stop busStop="108" duration="5" arrival="26040"/>
        <stop busStop="109" duration="5" arrival="26100"/>
        <stop busStop="110" duration="5" arrival="26280"/>
        <stop busStop="111" duration="5" arrival="26340"/>
        <stop busStop="112" duration="5" arrival="26400"/>
        <stop busStop="113" duration="5" arrival="26520"/>
        <stop busStop="114" duration="5" arrival="26580"/>
        <stop busStop="115" duration="5" arrival="26700"/>
        <stop busStop="116" duration="5" arrival="26760"/>
        <stop busStop="117" duration="5" arrival="26880"/>
        <stop busStop="118" duration="5" arrival="26940" actType="end of trip"/>
        <stop busStop="201" duration="60" until="27120" parking="true" tripId="west@07:32" line="7"/>
        <stop busStop="202" duration="5" arrival="27180"/>
        <stop busStop="203" duration="5" arrival="27300"/>
        <stop busStop="204" duration="5" arrival="27360"/>
        <stop busStop="205" duration="5" arrival="27480"/>
        <stop busStop="206" duration="5" arrival="27540"/>
        <stop busStop="207" duration="5" arrival="27660"/>
        <stop busStop="208" duration="5" arrival="27720"/>
        <stop busStop="209" duration="5" arrival="27780"/>
        <stop busStop="210" duration="5" arrival="27960"/>
        <stop busStop="211" duration="5" arrival="28020"/>
        <stop busStop="212" duration="5" arrival="28140"/>
        <stop busStop="213" duration="5" arrival="28200"/>
        <stop busStop="214" duration="5" arrival="28260"/>
        <stop busStop="215" duration="5" arrival="28380"/>
        <stop busStop="216" duration="5" arrival="28440"/>
        <stop busStop="217" duration="5" arrival="28560"/>
        <stop busStop="218" duration="5" arrival="28620" actType="end of trip"/>
    </vehicle>
    <vehicle id="bus_4" type="bus" line="7" depart="25370" departPos="stop" speedFactor="1.002">
        <route edges="stop18 link17 stop19 link18 stop20 link19 stop21 link20 stop22 link21 stop23 link22 stop24 link23 stop25 link24 stop26 link25 stop27 link26 stop28 link27 stop29 link28 stop30 link29 stop31 link30 stop32 link31 stop33 link32 stop34 link33 stop35 link35 stop0 link0 stop1 link1 stop2 link2 stop3 link3 stop4 link4 stop5 link5 stop6 link6 stop7 link7 stop8 link8 stop9 link9 stop10 link10 stop11 link11 stop12 link12 stop13 link13 stop14 link14 stop15 link15 stop16 link16 stop17"/>
        <stop busStop="201" duration="60" until="25440" parking="true" tripId="west@07:04" line="7"/>
        <stop busStop="202" duration="5" arrival="25500"/>
        <stop busStop="203" duration="5" arrival="25620"/>
        <stop busStop="204" duration="5" arrival="25680"/>
        <stop busStop="205" duration="5" arrival="25800"/>
        <stop busStop="206" duration="5" arrival="25860"/>
        <stop busStop="207" duration="5" arrival="25980"/>
        <stop busStop="208" duration="5" arrival="26040"/>
        <stop busStop="209" duration="5" arrival="26100"/>
        <stop busStop="210" duration="5" arrival="26280"/>
        <stop busStop="211" duration="5" arrival="26340"/>
        <stop busStop="212" duration="5" arrival="26460"/>
        <stop busStop="213" duration="5" arrival="26520"/>
        <stop busStop="214" duration="5" arrival="26580"/>
        <stop busStop="215" duration="5" arrival="26700"/>
        <stop busStop="216" duration="5" arrival="26760"/>
        <stop busStop="217" duration="5" arrival="26880"/>
        <stop busStop="218" duration="5" arrival="26940" actType="end of trip"/>
        <stop busStop="101" duration="60" until="27120" parking="true" tripId="east@07:32" line="7"/>
        <stop busStop="102" duration="5" arrival="27180"/>
        <stop busStop="103" duration="5" arrival="27300"/>
        <stop busStop="104" duration="5" arrival="27360"/>
        <stop busStop="105" duration="5" arrival="27480"/>
        <stop busStop="106" duration="5" arrival="27540"/>
        <stop busStop="107" duration="5" arrival="27600"/>
        <stop busStop="108" duration="5" arrival="27720"/>
        <stop busStop="109" duration="5" arrival="27780"/>
        <stop busStop="110" duration="5" arrival="27960"/>
        <stop busStop="111" duration="5" arrival="28020"/>
        <stop busStop="112" duration="5" arrival="28080"/>
        <stop busStop="113" duration="5" arrival="28200"/>
        <stop busStop="114" duration="5" arrival="28260"/>
        <stop busStop="115" duration="5" arrival="28380"/>
        <stop busStop="116" duration="5" arrival="28440"/>
        <stop busStop="117" duration="5" arrival="28560"/>
        <stop busStop="118" duration="5" arrival="28620" actType="end of trip"/>
    </vehicle>
    <person id="passenger_16" depart="25374.8">
        <stop busStop="103" duration="0"/>
        <ride busStop="110" lines="7"/>
    </person>
    <person id="passenger_17" depart="25377.6">
        <stop busStop="101" duration="0"/>
        <ride busStop="111" lines="7"/>
    </person>
    <person id="passenger_18" depart="25416.6">
        <stop busStop="101" duration="0"/>
        <ride busStop="111" lines="7"/>
    </person>
    <person id="passenger_19" depart="25432">
        <stop busStop="105" duration="0"/>
        <ride busStop="113" lines="7"/>
    </person>
    <person id="passenger_20" depart="25452.2">
        <stop busStop="203" duration="0"/>
        <ride busStop="207" lines="7"/>
    </person>
    <person id="passenger_21" depart="25466.1">
        <stop busStop="106" duration="0"/>
        <ride busStop="109" lines="7"/>
    </person>
    <person id="passenger_22" depart="25481.8">
        <stop busStop="206" duration="0"/>
        <ride busStop="207" lines="7"/>
    </person>
    <person id="passenger_23" depart="25505.9">
        <stop busStop="105" duration="0"/>
        <ride busStop="112" lines="7"/>
    </person>
    <person id="passenger_24" depart="25511.3">
        <stop busStop="206" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_25" depart="25555.6">
        <stop busStop="201" duration="0"/>
        <ride busStop="211" lines="7"/>
    </person>
    <person id="passenger_26" depart="25588.7">
        <stop busStop="202" duration="0"/>
        <ride busStop="204" lines="7"/>
    </person>
    <person id="passenger_27" depart="25604.3">
        <stop busStop="104" duration="0"/>
        <ride busStop="113" lines="7"/>
    </person>
    <vehicle id="bus_5" type="bus" line="7" depart="25610" departPos="stop" speedFactor="0.995">
        <route edges="stop0 link0 stop1 link1 stop2 link2 stop3 link3 stop4 link4 stop5 link5 stop6 link6 stop7 link7 stop8 link8 stop9 link9 stop10 link10 stop11 link11 stop12 link12 stop13 link13 stop14 link14 stop15 link15 stop16 link16 stop17"/>
        <stop busStop="101" duration="60" until="25680" parking="true" tripId="east@07:08" line="7"/>
        <stop busStop="102" duration="5" arrival="25740"/>
        <stop busStop="103" duration="5" arrival="25860"/>
        <stop busStop="104" duration="5" arrival="25920"/>
        <stop busStop="105" duration="5" arrival="26040"/>
        <stop busStop="106" duration="5" arrival="26100"/>
        <stop busStop="107" duration="5" arrival="26160"/>
        <stop busStop="108" duration="5" arrival="26280"/>
        <stop busStop="109" duration="5" arrival="26340"/>
        <stop busStop="110" duration="5" arrival="26520"/>
        <stop busStop="111" duration="5" arrival="26580"/>
        <stop busStop="112" duration="5" arrival="26640"/>
        <stop busStop="113" duration="5" arrival="26760"/>
        <stop busStop="114" duration="5" arrival="26820"/>
        <stop busStop="115" duration="5" arrival="26940"/>
        <stop busStop="116" duration="5" arrival="27000"/>
        <stop busStop="117" duration="5" arrival="27120"/>
        <stop busStop="118" duration="5" arrival="27180" actType="end of trip"/>
    </vehicle>
    <vehicle id="bus_6" type="bus" line="7" depart="25610" departPos="stop" speedFactor="0.915">
        <route edges="stop18 link17 stop19 link18 stop20 link19 stop21 link20 stop22 link21 stop23 link22 stop24 link23 stop25 link24 stop26 link25 stop27 link26 stop28 link27 stop29 link28 stop30 link29 stop31 link30 stop32 link31 stop33 link32 stop34 link33 stop35"/>
        <stop busStop="201" duration="60" until="25680" parking="true" tripId="west@07:08" line="7"/>
        <stop busStop="202" duration="5" arrival="25740"/>
        <stop busStop="203" duration="5" arrival="25860"/>
        <stop busStop="204" duration="5" arrival="25920"/>
        <stop busStop="205" duration="5" arrival="26040"/>
        <stop busStop="206" duration="5" arrival="26100"/>
        <stop busStop="207" duration="5" arrival="26220"/>
        <stop busStop="208" duration="5" arrival="26280"/>
        <stop busStop="209" duration="5" arrival="26340"/>
        <stop busStop="210" duration="5" arrival="26520"/>
        <stop busStop="211" duration="5" arrival="26580"/>
        <stop busStop="212" duration="5" arrival="26700"/>
        <stop busStop="213" duration="5" arrival="26760"/>
        <stop busStop="214" duration="5" arrival="26820"/>
        <stop busStop="215" duration="5" arrival="26940"/>
        <stop busStop="216" duration="5" arrival="27000"/>
        <stop busStop="217" duration="5" arrival="27120"/>
        <stop busStop="218" duration="5" arrival="27180" actType="end of trip"/>
    </vehicle>
    <person id="passenger_28" depart="25610.9">
        <stop busStop="104" duration="0"/>
        <ride busStop="106" lines="7"/>
    </person>
    <person id="passenger_29" depart="25611.6">
        <stop busStop="205" duration="0"/>
        <ride busStop="207" lines="7"/>
    </person>
    <person id="passenger_30" depart="25622.2">
        <stop busStop="107" duration="0"/>
        <ride busStop="112" lines="7"/>
    </person>
    <person id="passenger_31" depart="25626.2">
        <stop busStop="204" duration="0"/>
        <ride busStop="209" lines="7"/>
    </person>
    <person id="passenger_32" depart="25643.5">
        <stop busStop="106" duration="0"/>
        <ride busStop="108" lines="7"/>
    </person>
    <person id="passenger_33" depart="25651.6">
        <stop busStop="208" duration="0"/>
        <ride busStop="211" lines="7"/>
    </person>
    <person id="passenger_34" depart="25660.2">
        <stop busStop="103" duration="0"/>
        <ride busStop="116" lines="7"/>
    </person>
    <person id="passenger_35" depart="25667.9">
        <stop busStop="107" duration="0"/>
        <ride busStop="108" lines="7"/>
    </person>
    <person id="passenger_36" depart="25673.9">
        <stop busStop="202" duration="0"/>
        <ride busStop="214" lines="7"/>
    </person>
    <person id="passenger_37" depart="25679.2">
        <stop busStop="203" duration="0"/>
        <ride busStop="208" lines="7"/>
    </person>
    <person id="passenger_38" depart="25680.4">
        <stop busStop="108" duration="0"/>
        <ride busStop="115" lines="7"/>
    </person>
    <person id="passenger_39" depart="25681.9">
        <stop busStop="203" duration="0"/>
        <ride busStop="211" lines="7"/>
    </person>
    <person id="passenger_40" depart="25705">
        <stop busStop="101" duration="0"/>
        <ride busStop="111" lines="7"/>
    </person>
    <person id="passenger_41" depart="25705.4">
        <stop busStop="108" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_42" depart="25715.1">
        <stop busStop="103" duration="0"/>
        <ride busStop="107" lines="7"/>
    </person>
    <person id="passenger_43" depart="25736.1">
        <stop busStop="209" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_44" depart="25748.9">
        <stop busStop="108" duration="0"/>
        <ride busStop="113" lines="7"/>
    </person>
    <person id="passenger_45" depart="25782.3">
        <stop busStop="103" duration="0"/>
        <ride busStop="112" lines="7"/>
    </person>
    <person id="passenger_46" depart="25785.5">
        <stop busStop="206" duration="0"/>
        <ride busStop="212" lines="7"/>
    </person>
    <person id="passenger_47" depart="25803.5">
        <stop busStop="206" duration="0"/>
        <ride busStop="212" lines="7"/>
    </person>
    <person id="passenger_48" depart="25813">
        <stop busStop="108" duration="0"/>
        <ride busStop="112" lines="7"/>
    </person>
    <person id="passenger_49" depart="25844.6">
        <stop busStop="109" duration="0"/>
        <ride busStop="115" lines="7"/>
    </person>
    <vehicle id="bus_7" type="bus" line="7" depart="25850" departPos="stop" speedFactor="1.049">
        <route edges="stop0 link0 stop1 link1 stop2 link2 stop3 link3 stop4 link4 stop5 link5 stop6 link6 stop7 link7 stop8 link8 stop9 link9 stop10 link10 stop11 link11 stop12 link12 stop13 link13 stop14 link14 stop15 link15 stop16 link16 stop17"/>
        <stop busStop="101" duration="60" until="25920" parking="true" tripId="east@07:12" line="7"/>
        <stop busStop="102" duration="5" arrival="25980"/>
        <stop busStop="103" duration="5" arrival="26100"/>
        <stop busStop="104" duration="5" arrival="26160"/>
        <stop busStop="105" duration="5" arrival="26280"/>
        <stop busStop="106" duration="5" arrival="26340"/>
        <stop busStop="107" duration="5" arrival="26400"/>
        <stop busStop="108" duration="5" arrival="26520"/>
        <stop busStop="109" duration="5" arrival="26580"/>
        <stop busStop="110" duration="5" arrival="26760"/>
        <stop busStop="111" duration="5" arrival="26820"/>
        <stop busStop="112" duration="5" arrival="26880"/>
        <stop busStop="113" duration="5" arrival="27000"/>
        <stop busStop="114" duration="5" arrival="27060"/>
        <stop busStop="115" duration="5" arrival="27180"/>
        <stop busStop="116" duration="5" arrival="27240"/>
        <stop busStop="117" duration="5" arrival="27360"/>
        <stop busStop="118" duration="5" arrival="27420" actType="end of trip"/>
    </vehicle>
    <vehicle id="bus_8" type="bus" line="7" depart="25850" departPos="stop" speedFactor="0.99">
        <route edges="stop18 link17 stop19 link18 stop20 link19 stop21 link20 stop22 link21 stop23 link22 stop24 link23 stop25 link24 stop26 link25 stop27 link26 stop28 link27 stop29 link28 stop30 link29 stop31 link30 stop32 link31 stop33 link32 stop34 link33 stop35"/>
        <stop busStop="201" duration="60" until="25920" parking="true" tripId="west@07:12" line="7"/>
        <stop busStop="202" duration="5" arrival="25980"/>
        <stop busStop="203" duration="5" arrival="26100"/>
        <stop busStop="204" duration="5" arrival="26160"/>
        <stop busStop="205" duration="5" arrival="26280"/>
        <stop busStop="206" duration="5" arrival="26340"/>
        <stop busStop="207" duration="5" arrival="26460"/>
        <stop busStop="208" duration="5" arrival="26520"/>
        <stop busStop="209" duration="5" arrival="26580"/>
        <stop busStop="210" duration="5" arrival="26760"/>
        <stop busStop="211" duration="5" arrival="26820"/>
        <stop busStop="212" duration="5" arrival="26940"/>
        <stop busStop="213" duration="5" arrival="27000"/>
        <stop busStop="214" duration="5" arrival="27060"/>
        <stop busStop="215" duration="5" arrival="27180"/>
        <stop busStop="216" duration="5" arrival="27240"/>
        <stop busStop="217" duration="5" arrival="27360"/>
        <stop busStop="218" duration="5" arrival="27420" actType="end of trip"/>
    </vehicle>
    <person id="passenger_50" depart="25863.6">
        <stop busStop="105" duration="0"/>
        <ride busStop="108" lines="7"/>
    </person>
    <person id="passenger_51" depart="25866.1">
        <stop busStop="103" duration="0"/>
        <ride busStop="116" lines="7"/>
    </person>
    <person id="passenger_52" depart="25874.1">
        <stop busStop="202" duration="0"/>
        <ride busStop="215" lines="7"/>
    </person>
    <person id="passenger_53" depart="25877.2">
        <stop busStop="104" duration="0"/>
        <ride busStop="115" lines="7"/>
    </person>
    <person id="passenger_54" depart="25895.5">
        <stop busStop="203" duration="0"/>
        <ride busStop="209" lines="7"/>
    </person>
    <person id="passenger_55" depart="25906.7">
        <stop busStop="202" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_56" depart="25912.9">
        <stop busStop="106" duration="0"/>
        <ride busStop="107" lines="7"/>
    </person>
    <person id="passenger_57" depart="25912.9">
        <stop busStop="205" duration="0"/>
        <ride busStop="208" lines="7"/>
    </person>
    <person id="passenger_58" depart="25942.3">
        <stop busStop="110" duration="0"/>
        <ride busStop="111" lines="7"/>
    </person>
    <person id="passenger_59" depart="25944.2">
        <stop busStop="210" duration="0"/>
        <ride busStop="211" lines="7"/>
    </person>
    <person id="passenger_60" depart="25956.6">
        <stop busStop="209" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_61" depart="25957.5">
        <stop busStop="207" duration="0"/>
        <ride busStop="208" lines="7"/>
    </person>
    <person id="passenger_62" depart="25966.5">
        <stop busStop="105" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_63" depart="25970.4">
        <stop busStop="209" duration="0"/>
        <ride busStop="216" lines="7"/>
    </person>
    <person id="passenger_64" depart="25974.8">
        <stop busStop="104" duration="0"/>
        <ride busStop="108" lines="7"/>
    </person>
    <person id="passenger_65" depart="25985.5">
        <stop busStop="208" duration="0"/>
        <ride busStop="211" lines="7"/>
    </person>
    <person id="passenger_66" depart="25994.3">
        <stop busStop="204" duration="0"/>
        <ride busStop="205" lines="7"/>
    </person>
    <person id="passenger_67" depart="25995.9">
        <stop busStop="101" duration="0"/>
        <ride busStop="109" lines="7"/>
    </person>
    <person id="passenger_68" depart="25997.5">
        <stop busStop="111" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_69" depart="25999.1">
        <stop busStop="110" duration="0"/>
        <ride busStop="111" lines="7"/>
    </person>
    <person id="passenger_70" depart="26003.3">
        <stop busStop="202" duration="0"/>
        <ride busStop="206" lines="7"/>
    </person>
    <person id="passenger_71" depart="26004.3">
        <stop busStop="208" duration="0"/>
        <ride busStop="213" lines="7"/>
    </person>
    <person id="passenger_72" depart="26011.6">
        <stop busStop="205" duration="0"/>
        <ride busStop="209" lines="7"/>
    </person>
    <person id="passenger_73" depart="26060.6">
        <stop busStop="111" duration="0"/>
        <ride busStop="113" lines="7"/>
    </person>
    <person id="passenger_74" depart="26082.6">
        <stop busStop="210" duration="0"/>
        <ride busStop="212" lines="7"/>
    </person>
    <person id="passenger_75" depart="26087.5">
        <stop busStop="205" duration="0"/>
        <ride busStop="214" lines="7"/>
    </person>
    <vehicle id="bus_9" type="bus" line="7" depart="26090" departPos="stop" speedFactor="0.984">
        <route edges="stop0 link0 stop1 link1 stop2 link2 stop3 link3 stop4 link4 stop5 link5 stop6 link6 stop7 link7 stop8 link8 stop9 link9 stop10 link10 stop11 link11 stop12 link12 stop13 link13 stop14 link14 stop15 link15 stop16 link16 stop17"/>
        <stop busStop="101" duration="60" until="26160" parking="true" tripId="east@07:16" line="7"/>
        <stop busStop="102" duration="5" arrival="26220"/>
        <stop busStop="103" duration="5" arrival="26340"/>
        <stop busStop="104" duration="5" arrival="26400"/>
        <stop busStop="105" duration="5" arrival="26520"/>
        <stop busStop="106" duration="5" arrival="26580"/>
        <stop busStop="107" duration="5" arrival="26640"/>
        <stop busStop="108" duration="5" arrival="26760"/>
        <stop busStop="109" duration="5" arrival="26820"/>
        <stop busStop="110" duration="5" arrival="27000"/>
        <stop busStop="111" duration="5" arrival="27060"/>
        <stop busStop="112" duration="5" arrival="27120"/>
        <stop busStop="113" duration="5" arrival="27240"/>
        <stop busStop="114" duration="5" arrival="27300"/>
        <stop busStop="115" duration="5" arrival="27420"/>
        <stop busStop="116" duration="5" arrival="27480"/>
        <stop busStop="117" duration="5" arrival="27600"/>
        <stop busStop="118" duration="5" arrival="27660" actType="end of trip"/>
    </vehicle>
    <vehicle id="bus_10" type="bus" line="7" depart="26090" departPos="stop" speedFactor="1.007">
        <route edges="stop18 link17 stop19 link18 stop20 link19 stop21 link20 stop22 link21 stop23 link22 stop24 link23 stop25 link24 stop26 link25 stop27 link26 stop28 link27 stop29 link28 stop30 link29 stop31 link30 stop32 link31 stop33 link32 stop34 link33 stop35"/>
        <stop busStop="201" duration="60" until="26160" parking="true" tripId="west@07:16" line="7"/>
        <stop busStop="202" duration="5" arrival="26220"/>
        <stop busStop="203" duration="5" arrival="26340"/>
        <stop busStop="204" duration="5" arrival="26400"/>
        <stop busStop="205" duration="5" arrival="26520"/>
        <stop busStop="206" duration="5" arrival="26580"/>
        <stop busStop="207" duration="5" arrival="26700"/>
        <stop busStop="208" duration="5" arrival="26760"/>
        <stop busStop="209" duration="5" arrival="26820"/>
        <stop busStop="210" duration="5" arrival="27000"/>
        <stop busStop="211" duration="5" arrival="27060"/>
        <stop busStop="212" duration="5" arrival="27180"/>
        <stop busStop="213" duration="5" arrival="27240"/>
        <stop busStop="214" duration="5" arrival="27300"/>
        <stop busStop="215" duration="5" arrival="27420"/>
        <stop busStop="216" duration="5" arrival="27480"/>
        <stop busStop="217" duration="5" arrival="27600"/>
        <stop busStop="218" duration="5" arrival="27660" actType="end of trip"/>
    </vehicle>
    <person id="passenger_76" depart="26106.9">
        <stop busStop="212" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_77" depart="26107">
        <stop busStop="202" duration="0"/>
        <ride busStop="205" lines="7"/>
    </person>
    <person id="passenger_78" depart="26131.7">
        <stop busStop="210" duration="0"/>
        <ride busStop="213" lines="7"/>
    </person>
    <person id="passenger_79" depart="26138.7">
        <stop busStop="213" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_80" depart="26143">
        <stop busStop="111" duration="0"/>
        <ride busStop="112" lines="7"/>
    </person>
    <person id="passenger_81" depart="26143.8">
        <stop busStop="104" duration="0"/>
        <ride busStop="109" lines="7"/>
    </person>
    <person id="passenger_82" depart="26148.1">
        <stop busStop="101" duration="0"/>
        <ride busStop="112" lines="7"/>
    </person>
    <person id="passenger_83" depart="26151.6">
        <stop busStop="103" duration="0"/>
        <ride busStop="110" lines="7"/>
    </person>
    <person id="passenger_84" depart="26158.1">
        <stop busStop="108" duration="0"/>
        <ride busStop="111" lines="7"/>
    </person>
    <person id="passenger_85" depart="26159">
        <stop busStop="110" duration="0"/>
        <ride busStop="114" lines="7"/>
    </person>
    <person id="passenger_86" depart="26159.7">
        <stop busStop="213" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_87" depart="26178.5">
        <stop busStop="210" duration="0"/>
        <ride busStop="212" lines="7"/>
    </person>
    <person id="passenger_88" depart="26190.6">
        <stop busStop="206" duration="0"/>
        <ride busStop="208" lines="7"/>
    </person>
    <person id="passenger_89" depart="26190.8">
        <stop busStop="101" duration="0"/>
        <ride busStop="102" lines="7"/>
    </person>
    <person id="passenger_90" depart="26192">
        <stop busStop="109" duration="0"/>
        <ride busStop="116" lines="7"/>
    </person>
    <person id="passenger_91" depart="26203">
        <stop busStop="207" duration="0"/>
        <ride busStop="208" lines="7"/>
    </person>
    <person id="passenger_92" depart="26210">
        <stop busStop="214" duration="0"/>
        <ride busStop="216" lines="7"/>
    </person>
    <person id="passenger_93" depart="26213.6">
        <stop busStop="214" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_94" depart="26215.5">
        <stop busStop="113" duration="0"/>
        <ride busStop="114" lines="7"/>
    </person>
    <person id="passenger_95" depart="26222.8">
        <stop busStop="212" duration="0"/>
        <ride busStop="216" lines="7"/>
    </person>
    <person id="passenger_96" depart="26224.5">
        <stop busStop="111" duration="0"/>
        <ride busStop="112" lines="7"/>
    </person>
    <person id="passenger_97" depart="26231.8">
        <stop busStop="101" duration="0"/>
        <ride busStop="105" lines="7"/>
    </person>
    <person id="passenger_98" depart="26244.3">
        <stop busStop="205" duration="0"/>
        <ride busStop="206" lines="7"/>
    </person>
    <person id="passenger_99" depart="26246.9">
        <stop busStop="112" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_100" depart="26256.2">
        <stop busStop="104" duration="0"/>
        <ride busStop="107" lines="7"/>
    </person>
    <person id="passenger_101" depart="26257.5">
        <stop busStop="111" duration="0"/>
        <ride busStop="112" lines="7"/>
    </person>
    <person id="passenger_102" depart="26260.2">
        <stop busStop="207" duration="0"/>
        <ride busStop="208" lines="7"/>
    </person>
    <person id="passenger_103" depart="26261.3">
        <stop busStop="107" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_104" depart="26265.7">
        <stop busStop="109" duration="0"/>
        <ride busStop="113" lines="7"/>
    </person>
    <person id="passenger_105" depart="26273.4">
        <stop busStop="111" duration="0"/>
        <ride busStop="116" lines="7"/>
    </person>
    <person id="passenger_106" depart="26275.4">
        <stop busStop="109" duration="0"/>
        <ride busStop="114" lines="7"/>
    </person>
    <person id="passenger_107" depart="26277.6">
        <stop busStop="103" duration="0"/>
        <ride busStop="104" lines="7"/>
    </person>
    <person id="passenger_108" depart="26290.5">
        <stop busStop="112" duration="0"/>
        <ride busStop="115" lines="7"/>
    </person>
    <person id="passenger_109" depart="26293">
        <stop busStop="101" duration="0"/>
        <ride busStop="117" lines="7"/>
    </person>
    <person id="passenger_110" depart="26301.1">
        <stop busStop="111" duration="0"/>
        <ride busStop="113" lines="7"/>
    </person>
    <person id="passenger_111" depart="26301.4">
        <stop busStop="207" duration="0"/>
        <ride busStop="208" lines="7"/>
    </person>
    <person id="passenger_112" depart="26320.4">
        <stop busStop="206" duration="0"/>
        <ride busStop="207" lines="7"/>
    </person>
    <person id="passenger_113" depart="26321.2">
        <stop busStop="111" duration="0"/>
        <ride busStop="112" lines="7"/>
    </person>
    <person id="passenger_114" depart="26326.2">
        <stop busStop="203" duration="0"/>
        <ride busStop="204" lines="7"/>
    </person>
    <person id="passenger_115" depart="26327.9">
        <stop busStop="205" duration="0"/>
        <ride busStop="210" lines="7"/>
    </person>
    <person id="passenger_116" depart="26329.3">
        <stop busStop="215" duration="0"/>
        <ride busStop="216" lines="7"/>
    </person>
    <vehicle id="bus_11" type="bus" line="7" depart="26330" departPos="stop" speedFactor="0.963">
        <route edges="stop0 link0 stop1 link1 stop2 link2 stop3 link3 stop4 link4 stop5 link5 stop6 link6 stop7 link7 stop8 link8 stop9 link9 stop10 link10 stop11 link11 stop12 link12 stop13 link13 stop14 link14 stop15 link15 stop16 link16 stop17"/>
        <stop busStop="101" duration="60" until="26400" parking="true" tripId="east@07:20" line="7"/>
        <stop busStop="102" duration="5" arrival="26460"/>
        <stop busStop="103" duration="5" arrival="26580"/>
        <stop busStop="104" duration="5" arrival="26640"/>
        <stop busStop="105" duration="5" arrival="26760"/>
        <stop busStop="106" duration="5" arrival="26820"/>
        <stop busStop="107" duration="5" arrival="26880"/>
        <stop busStop="108" duration="5" arrival="27000"/>
        <stop busStop="109" duration="5" arrival="27060"/>
        <stop busStop="110" duration="5" arrival="27240"/>
        <stop busStop="111" duration="5" arrival="27300"/>
        <stop busStop="112" duration="5" arrival="27360"/>
        <stop busStop="113" duration="5" arrival="27480"/>
        <stop busStop="114" duration="5" arrival="27540"/>
        <stop busStop="115" duration="5" arrival="27660"/>
        <stop busStop="116" duration="5" arrival="27720"/>
        <stop busStop="117" duration="5" arrival="27840"/>
        <stop busStop="118" duration="5" arrival="27900" actType="end of trip"/>
    </vehicle>
    <vehicle id="bus_12" type="bus" line="7" depart="26330" departPos="stop" speedFactor="1.022">
        <route edges="stop18 link17 stop19 link18 stop20 link19 stop21 link20 stop22 link21 stop23 link22 stop24 link23 stop25 link24 stop26 link25 stop27 link26 stop28 link27 stop29 link28 stop30 link29 stop31 link30 stop32 link31 stop33 link32 stop34 link33 stop35"/>
        <stop busStop="201" duration="60" until="26400" parking="true" tripId="west@07:20" line="7"/>
        <stop busStop="202" duration="5" arrival="26460"/>
        <stop busStop="203" duration="5" arrival="26580"/>
        <stop busStop="204" duration="5" arrival="26640"/>
        <stop busStop="205" duration="5" arrival="26760"/>
        <stop busStop="206" duration="5" arrival="26820"/>
        <stop busStop="207" duration="5" arrival="26940"/>
        <stop busStop="208" duration="5" arrival="27000"/>
        <stop busStop="209" duration="5" arrival="27060"/>
        <stop busStop="210" duration="5" arrival="27240"/>
        <stop busStop="211" duration="5" arrival="27300"/>
        <stop busStop="212" duration="5" arrival="27420"/>
        <stop busStop="213" duration="5" arrival="27480"/>
        <stop busStop="214" duration="5" arrival="27540"/>
        <stop busStop="215" duration="5" arrival="27660"/>
        <stop busStop="216" duration="5" arrival="27720"/>
        <stop busStop="217" duration="5" arrival="27840"/>
        <stop busStop="218" duration="5" arrival="27900" actType="end of trip"/>
    </vehicle>
    <person id="passenger_117" depart="26343.5">
        <stop busStop="210" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_118" depart="26349.7">
        <stop busStop="104" duration="0"/>
        <ride busStop="117" lines="7"/>
    </person>
    <person id="passenger_119" depart="26353.4">
        <stop busStop="212" duration="0"/>
        <ride busStop="216" lines="7"/>
    </person>
    <person id="passenger_120" depart="26355">
        <stop busStop="115" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_121" depart="26357.9">
        <stop busStop="212" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_122" depart="26382.7">
        <stop busStop="114" duration="0"/>
        <ride busStop="115" lines="7"/>
    </person>
    <person id="passenger_123" depart="26384.3">
        <stop busStop="201" duration="0"/>
        <ride busStop="209" lines="7"/>
    </person>
    <person id="passenger_124" depart="26408.7">
        <stop busStop="209" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_125" depart="26410.9">
        <stop busStop="206" duration="0"/>
        <ride busStop="216" lines="7"/>
    </person>
    <person id="passenger_126" depart="26421.4">
        <stop busStop="116" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_127" depart="26440.7">
        <stop busStop="206" duration="0"/>
        <ride busStop="207" lines="7"/>
    </person>
    <person id="passenger_128" depart="26442.2">
        <stop busStop="101" duration="0"/>
        <ride busStop="111" lines="7"/>
    </person>
    <person id="passenger_129" depart="26454.8">
        <stop busStop="111" duration="0"/>
        <ride busStop="114" lines="7"/>
    </person>
    <person id="passenger_130" depart="26459">
        <stop busStop="214" duration="0"/>
        <ride busStop="215" lines="7"/>
    </person>
    <person id="passenger_131" depart="26459.2">
        <stop busStop="210" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_132" depart="26464.3">
        <stop busStop="105" duration="0"/>
        <ride busStop="107" lines="7"/>
    </person>
    <person id="passenger_133" depart="26465.1">
        <stop busStop="206" duration="0"/>
        <ride busStop="210" lines="7"/>
    </person>
    <person id="passenger_134" depart="26468.6">
        <stop busStop="106" duration="0"/>
        <ride busStop="111" lines="7"/>
    </person>
    <person id="passenger_135" depart="26471.1">
        <stop busStop="201" duration="0"/>
        <ride busStop="203" lines="7"/>
    </person>
    <person id="passenger_136" depart="26472.8">
        <stop busStop="208" duration="0"/>
        <ride busStop="212" lines="7"/>
    </person>
    <person id="passenger_137" depart="26475">
        <stop busStop="214" duration="0"/>
        <ride busStop="216" lines="7"/>
    </person>
    <person id="passenger_138" depart="26484.9">
        <stop busStop="111" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_139" depart="26486.9">
        <stop busStop="212" duration="0"/>
        <ride busStop="215" lines="7"/>
    </person>
    <person id="passenger_140" depart="26487">
        <stop busStop="207" duration="0"/>
        <ride busStop="210" lines="7"/>
    </person>
    <person id="passenger_141" depart="26494.5">
        <stop busStop="214" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_142" depart="26494.9">
        <stop busStop="214" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_143" depart="26516">
        <stop busStop="201" duration="0"/>
        <ride busStop="209" lines="7"/>
    </person>
    <person id="passenger_144" depart="26519.5">
        <stop busStop="110" duration="0"/>
        <ride busStop="111" lines="7"/>
    </person>
    <person id="passenger_145" depart="26520.8">
        <stop busStop="116" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_146" depart="26533.1">
        <stop busStop="103" duration="0"/>
        <ride busStop="105" lines="7"/>
    </person>
    <person id="passenger_147" depart="26534.6">
        <stop busStop="111" duration="0"/>
        <ride busStop="114" lines="7"/>
    </person>
    <person id="passenger_148" depart="26535.8">
        <stop busStop="203" duration="0"/>
        <ride busStop="207" lines="7"/>
    </person>
    <person id="passenger_149" depart="26536">
        <stop busStop="111" duration="0"/>
        <ride busStop="114" lines="7"/>
    </person>
    <person id="passenger_150" depart="26536">
        <stop busStop="115" duration="0"/>
        <ride busStop="117" lines="7"/>
    </person>
    <person id="passenger_151" depart="26541.7">
        <stop busStop="209" duration="0"/>
        <ride busStop="215" lines="7"/>
    </person>
    <person id="passenger_152" depart="26544.9">
        <stop busStop="210" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_153" depart="26553.6">
        <stop busStop="206" duration="0"/>
        <ride busStop="208" lines="7"/>
    </person>
    <person id="passenger_154" depart="26554.9">
        <stop busStop="203" duration="0"/>
        <ride busStop="216" lines="7"/>
    </person>
    <person id="passenger_155" depart="26555.3">
        <stop busStop="111" duration="0"/>
        <ride busStop="112" lines="7"/>
    </person>
    <person id="passenger_156" depart="26569.6">
        <stop busStop="211" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <vehicle id="bus_13" type="bus" line="7" depart="26570" departPos="stop" speedFactor="0.969">
        <route edges="stop0 link0 stop1 link1 stop2 link2 stop3 link3 stop4 link4 stop5 link5 stop6 link6 stop7 link7 stop8 link8 stop9 link9 stop10 link10 stop11 link11 stop12 link12 stop13 link13 stop14 link14 stop15 link15 stop16 link16 stop17"/>
        <stop busStop="101" duration="60" until="26640" parking="true" tripId="east@07:24" line="7"/>
        <stop busStop="102" duration="5" arrival="26700"/>
        <stop busStop="103" duration="5" arrival="26820"/>
        <stop busStop="104" duration="5" arrival="26880"/>
        <stop busStop="105" duration="5" arrival="27000"/>
        <stop busStop="106" duration="5" arrival="27060"/>
        <stop busStop="107" duration="5" arrival="27120"/>
        <stop busStop="108" duration="5" arrival="27240"/>
        <stop busStop="109" duration="5" arrival="27300"/>
        <stop busStop="110" duration="5" arrival="27480"/>
        <stop busStop="111" duration="5" arrival="27540"/>
        <stop busStop="112" duration="5" arrival="27600"/>
        <stop busStop="113" duration="5" arrival="27720"/>
        <stop busStop="114" duration="5" arrival="27780"/>
        <stop busStop="115" duration="5" arrival="27900"/>
        <stop busStop="116" duration="5" arrival="27960"/>
        <stop busStop="117" duration="5" arrival="28080"/>
        <stop busStop="118" duration="5" arrival="28140" actType="end of trip"/>
    </vehicle>
    <vehicle id="bus_14" type="bus" line="7" depart="26570" departPos="stop" speedFactor="0.935">
        <route edges="stop18 link17 stop19 link18 stop20 link19 stop21 link20 stop22 link21 stop23 link22 stop24 link23 stop25 link24 stop26 link25 stop27 link26 stop28 link27 stop29 link28 stop30 link29 stop31 link30 stop32 link31 stop33 link32 stop34 link33 stop35"/>
        <stop busStop="201" duration="60" until="26640" parking="true" tripId="west@07:24" line="7"/>
        <stop busStop="202" duration="5" arrival="26700"/>
        <stop busStop="203" duration="5" arrival="26820"/>
        <stop busStop="204" duration="5" arrival="26880"/>
        <stop busStop="205" duration="5" arrival="27000"/>
        <stop busStop="206" duration="5" arrival="27060"/>
        <stop busStop="207" duration="5" arrival="27180"/>
        <stop busStop="208" duration="5" arrival="27240"/>
        <stop busStop="209" duration="5" arrival="27300"/>
        <stop busStop="210" duration="5" arrival="27480"/>
        <stop busStop="211" duration="5" arrival="27540"/>
        <stop busStop="212" duration="5" arrival="27660"/>
        <stop busStop="213" duration="5" arrival="27720"/>
        <stop busStop="214" duration="5" arrival="27780"/>
        <stop busStop="215" duration="5" arrival="27900"/>
        <stop busStop="216" duration="5" arrival="27960"/>
        <stop busStop="217" duration="5" arrival="28080"/>
        <stop busStop="218" duration="5" arrival="28140" actType="end of trip"/>
    </vehicle>
    <person id="passenger_157" depart="26576.2">
        <stop busStop="117" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_158" depart="26577.2">
        <stop busStop="205" duration="0"/>
        <ride busStop="208" lines="7"/>
    </person>
    <person id="passenger_159" depart="26579.6">
        <stop busStop="115" duration="0"/>
        <ride busStop="117" lines="7"/>
    </person>
    <person id="passenger_160" depart="26579.8">
        <stop busStop="117" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_161" depart="26582.3">
        <stop busStop="217" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_162" depart="26591.1">
        <stop busStop="205" duration="0"/>
        <ride busStop="206" lines="7"/>
    </person>
    <person id="passenger_163" depart="26592.5">
        <stop busStop="211" duration="0"/>
        <ride busStop="214" lines="7"/>
    </person>
    <person id="passenger_164" depart="26606.4">
        <stop busStop="113" duration="0"/>
        <ride busStop="117" lines="7"/>
    </person>
    <person id="passenger_165" depart="26607.9">
        <stop busStop="104" duration="0"/>
        <ride busStop="108" lines="7"/>
    </person>
    <person id="passenger_166" depart="26610.7">
        <stop busStop="209" duration="0"/>
        <ride busStop="213" lines="7"/>
    </person>
    <person id="passenger_167" depart="26611.3">
        <stop busStop="103" duration="0"/>
        <ride busStop="104" lines="7"/>
    </person>
    <person id="passenger_168" depart="26613.8">
        <stop busStop="107" duration="0"/>
        <ride busStop="112" lines="7"/>
    </person>
    <person id="passenger_169" depart="26613.9">
        <stop busStop="106" duration="0"/>
        <ride busStop="116" lines="7"/>
    </person>
    <person id="passenger_170" depart="26616.7">
        <stop busStop="213" duration="0"/>
        <ride busStop="214" lines="7"/>
    </person>
    <person id="passenger_171" depart="26618">
        <stop busStop="202" duration="0"/>
        <ride busStop="203" lines="7"/>
    </person>
    <person id="passenger_172" depart="26619">
        <stop busStop="116" duration="0"/>
        <ride busStop="117" lines="7"/>
    </person>
    <person id="passenger_173" depart="26621.7">
        <stop busStop="108" duration="0"/>
        <ride busStop="114" lines="7"/>
    </person>
    <person id="passenger_174" depart="26621.7">
        <stop busStop="205" duration="0"/>
        <ride busStop="209" lines="7"/>
    </person>
    <person id="passenger_175" depart="26622.1">
        <stop busStop="206" duration="0"/>
        <ride busStop="209" lines="7"/>
    </person>
    <person id="passenger_176" depart="26627.8">
        <stop busStop="101" duration="0"/>
        <ride busStop="104" lines="7"/>
    </person>
    <person id="passenger_177" depart="26634.5">
        <stop busStop="203" duration="0"/>
        <ride busStop="211" lines="7"/>
    </person>
    <person id="passenger_178" depart="26636.2">
        <stop busStop="110" duration="0"/>
        <ride busStop="116" lines="7"/>
    </person>
    <person id="passenger_179" depart="26637.8">
        <stop busStop="109" duration="0"/>
        <ride busStop="115" lines="7"/>
    </person>
    <person id="passenger_180" depart="26637.8">
        <stop busStop="209" duration="0"/>
        <ride busStop="211" lines="7"/>
    </person>
    <person id="passenger_181" depart="26648.2">
        <stop busStop="108" duration="0"/>
        <ride busStop="111" lines="7"/>
    </person>
    <person id="passenger_182" depart="26650">
        <stop busStop="215" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_183" depart="26650.3">
        <stop busStop="110" duration="0"/>
        <ride busStop="113" lines="7"/>
    </person>
    <person id="passenger_184" depart="26650.8">
        <stop busStop="201" duration="0"/>
        <ride busStop="207" lines="7"/>
    </person>
    <person id="passenger_185" depart="26655.1">
        <stop busStop="106" duration="0"/>
        <ride busStop="115" lines="7"/>
    </person>
    <person id="passenger_186" depart="26659.4">
        <stop busStop="209" duration="0"/>
        <ride busStop="215" lines="7"/>
    </person>
    <person id="passenger_187" depart="26660.8">
        <stop busStop="106" duration="0"/>
        <ride busStop="112" lines="7"/>
    </person>
    <person id="passenger_188" depart="26668.9">
        <stop busStop="208" duration="0"/>
        <ride busStop="212" lines="7"/>
    </person>
    <person id="passenger_189" depart="26671.4">
        <stop busStop="101" duration="0"/>
        <ride busStop="102" lines="7"/>
    </person>
    <person id="passenger_190" depart="26673.5">
        <stop busStop="111" duration="0"/>
        <ride busStop="115" lines="7"/>
    </person>
    <person id="passenger_191" depart="26679.3">
        <stop busStop="215" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_192" depart="26714.5">
        <stop busStop="212" duration="0"/>
        <ride busStop="213" lines="7"/>
    </person>
    <person id="passenger_193" depart="26716.6">
        <stop busStop="113" duration="0"/>
        <ride busStop="114" lines="7"/>
    </person>
    <person id="passenger_194" depart="26731.7">
        <stop busStop="116" duration="0"/>
        <ride busStop="117" lines="7"/>
    </person>
    <person id="passenger_195" depart="26749.6">
        <stop busStop="217" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_196" depart="26752.9">
        <stop busStop="207" duration="0"/>
        <ride busStop="210" lines="7"/>
    </person>
    <person id="passenger_197" depart="26755.3">
        <stop busStop="112" duration="0"/>
        <ride busStop="113" lines="7"/>
    </person>
    <person id="passenger_198" depart="26759.6">
        <stop busStop="101" duration="0"/>
        <ride busStop="102" lines="7"/>
    </person>
    <person id="passenger_199" depart="26765.9">
        <stop busStop="206" duration="0"/>
        <ride busStop="209" lines="7"/>
    </person>
    <person id="passenger_200" depart="26766.8">
        <stop busStop="113" duration="0"/>
        <ride busStop="115" lines="7"/>
    </person>
    <person id="passenger_201" depart="26769.5">
        <stop busStop="205" duration="0"/>
        <ride busStop="210" lines="7"/>
    </person>
    <person id="passenger_202" depart="26772.6">
        <stop busStop="207" duration="0"/>
        <ride busStop="209" lines="7"/>
    </person>
    <person id="passenger_203" depart="26772.9">
        <stop busStop="111" duration="0"/>
        <ride busStop="114" lines="7"/>
    </person>
    <person id="passenger_204" depart="26773.3">
        <stop busStop="105" duration="0"/>
        <ride busStop="114" lines="7"/>
    </person>
    <person id="passenger_205" depart="26774.4">
        <stop busStop="202" duration="0"/>
        <ride busStop="204" lines="7"/>
    </person>
    <person id="passenger_206" depart="26776.2">
        <stop busStop="205" duration="0"/>
        <ride busStop="208" lines="7"/>
    </person>
    <person id="passenger_207" depart="26776.7">
        <stop busStop="206" duration="0"/>
        <ride busStop="211" lines="7"/>
    </person>
    <person id="passenger_208" depart="26777.7">
        <stop busStop="214" duration="0"/>
        <ride busStop="215" lines="7"/>
    </person>
    <person id="passenger_209" depart="26781.6">
        <stop busStop="101" duration="0"/>
        <ride busStop="113" lines="7"/>
    </person>
    <person id="passenger_210" depart="26785">
        <stop busStop="210" duration="0"/>
        <ride busStop="211" lines="7"/>
    </person>
    <person id="passenger_211" depart="26792.2">
        <stop busStop="105" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_212" depart="26799">
        <stop busStop="214" duration="0"/>
        <ride busStop="215" lines="7"/>
    </person>
    <person id="passenger_213" depart="26803">
        <stop busStop="214" duration="0"/>
        <ride busStop="215" lines="7"/>
    </person>
    <person id="passenger_214" depart="26811.2">
        <stop busStop="209" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_215" depart="26811.6">
        <stop busStop="117" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_216" depart="26823">
        <stop busStop="116" duration="0"/>
        <ride busStop="117" lines="7"/>
    </person>
    <person id="passenger_217" depart="26833.4">
        <stop busStop="109" duration="0"/>
        <ride busStop="110" lines="7"/>
    </person>
    <person id="passenger_218" depart="26836.5">
        <stop busStop="203" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_219" depart="26841.1">
        <stop busStop="104" duration="0"/>
        <ride busStop="107" lines="7"/>
    </person>
    <person id="passenger_220" depart="26842.2">
        <stop busStop="216" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_221" depart="26845.8">
        <stop busStop="109" duration="0"/>
        <ride busStop="111" lines="7"/>
    </person>
    <person id="passenger_222" depart="26847.3">
        <stop busStop="203" duration="0"/>
        <ride busStop="207" lines="7"/>
    </person>
    <person id="passenger_223" depart="26854.7">
        <stop busStop="202" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_224" depart="26857">
        <stop busStop="202" duration="0"/>
        <ride busStop="207" lines="7"/>
    </person>
    <person id="passenger_225" depart="26861.6">
        <stop busStop="205" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_226" depart="26863.9">
        <stop busStop="209" duration="0"/>
        <ride busStop="213" lines="7"/>
    </person>
    <person id="passenger_227" depart="26866.5">
        <stop busStop="211" duration="0"/>
        <ride busStop="214" lines="7"/>
    </person>
    <person id="passenger_228" depart="26868.5">
        <stop busStop="206" duration="0"/>
        <ride busStop="209" lines="7"/>
    </person>
    <person id="passenger_229" depart="26871.5">
        <stop busStop="213" duration="0"/>
        <ride busStop="215" lines="7"/>
    </person>
    <person id="passenger_230" depart="26874">
        <stop busStop="115" duration="0"/>
        <ride busStop="117" lines="7"/>
    </person>
    <person id="passenger_231" depart="26874.6">
        <stop busStop="102" duration="0"/>
        <ride busStop="111" lines="7"/>
    </person>
    <person id="passenger_232" depart="26876">
        <stop busStop="212" duration="0"/>
        <ride busStop="214" lines="7"/>
    </person>
    <person id="passenger_233" depart="26877.9">
        <stop busStop="204" duration="0"/>
        <ride busStop="207" lines="7"/>
    </person>
    <person id="passenger_234" depart="26886">
        <stop busStop="210" duration="0"/>
        <ride busStop="213" lines="7"/>
    </person>
    <person id="passenger_235" depart="26892.5">
        <stop busStop="109" duration="0"/>
        <ride busStop="116" lines="7"/>
    </person>
    <person id="passenger_236" depart="26894.9">
        <stop busStop="211" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_237" depart="26898.5">
        <stop busStop="105" duration="0"/>
        <ride busStop="116" lines="7"/>
    </person>
    <person id="passenger_238" depart="26899">
        <stop busStop="113" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_239" depart="26899.5">
        <stop busStop="112" duration="0"/>
        <ride busStop="113" lines="7"/>
    </person>
    <person id="passenger_240" depart="26902.9">
        <stop busStop="204" duration="0"/>
        <ride busStop="209" lines="7"/>
    </person>
    <person id="passenger_241" depart="26910.2">
        <stop busStop="110" duration="0"/>
        <ride busStop="113" lines="7"/>
    </person>
    <person id="passenger_242" depart="26910.6">
        <stop busStop="116" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_243" depart="26914">
        <stop busStop="207" duration="0"/>
        <ride busStop="213" lines="7"/>
    </person>
    <person id="passenger_244" depart="26922.9">
        <stop busStop="206" duration="0"/>
        <ride busStop="211" lines="7"/>
    </person>
    <person id="passenger_245" depart="26931.5">
        <stop busStop="217" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_246" depart="26939.2">
        <stop busStop="108" duration="0"/>
        <ride busStop="111" lines="7"/>
    </person>
    <person id="passenger_247" depart="26940.1">
        <stop busStop="102" duration="0"/>
        <ride busStop="105" lines="7"/>
    </person>
    <person id="passenger_248" depart="26940.6">
        <stop busStop="108" duration="0"/>
        <ride busStop="114" lines="7"/>
    </person>
    <person id="passenger_249" depart="26942.2">
        <stop busStop="116" duration="0"/>
        <ride busStop="117" lines="7"/>
    </person>
    <person id="passenger_250" depart="26949.6">
        <stop busStop="111" duration="0"/>
        <ride busStop="113" lines="7"/>
    </person>
    <person id="passenger_251" depart="26954.2">
        <stop busStop="215" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_252" depart="26962.7">
        <stop busStop="111" duration="0"/>
        <ride busStop="113" lines="7"/>
    </person>
    <person id="passenger_253" depart="26964.3">
        <stop busStop="113" duration="0"/>
        <ride busStop="116" lines="7"/>
    </person>
    <person id="passenger_254" depart="26968.2">
        <stop busStop="101" duration="0"/>
        <ride busStop="105" lines="7"/>
    </person>
    <person id="passenger_255" depart="26968.5">
        <stop busStop="211" duration="0"/>
        <ride busStop="214" lines="7"/>
    </person>
    <person id="passenger_256" depart="26970.3">
        <stop busStop="110" duration="0"/>
        <ride busStop="111" lines="7"/>
    </person>
    <person id="passenger_257" depart="26971">
        <stop busStop="201" duration="0"/>
        <ride busStop="203" lines="7"/>
    </person>
    <person id="passenger_258" depart="26974.8">
        <stop busStop="117" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_259" depart="26992.6">
        <stop busStop="202" duration="0"/>
        <ride busStop="212" lines="7"/>
    </person>
    <person id="passenger_260" depart="27003.5">
        <stop busStop="201" duration="0"/>
        <ride busStop="213" lines="7"/>
    </person>
    <person id="passenger_261" depart="27006.9">
        <stop busStop="110" duration="0"/>
        <ride busStop="111" lines="7"/>
    </person>
    <person id="passenger_262" depart="27009.8">
        <stop busStop="217" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_263" depart="27010.5">
        <stop busStop="107" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_264" depart="27016.6">
        <stop busStop="112" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_265" depart="27018.5">
        <stop busStop="210" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_266" depart="27021">
        <stop busStop="214" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_267" depart="27036">
        <stop busStop="212" duration="0"/>
        <ride busStop="215" lines="7"/>
    </person>
    <person id="passenger_268" depart="27041.3">
        <stop busStop="108" duration="0"/>
        <ride busStop="109" lines="7"/>
    </person>
    <person id="passenger_269" depart="27048.2">
        <stop busStop="110" duration="0"/>
        <ride busStop="111" lines="7"/>
    </person>
    <person id="passenger_270" depart="27048.5">
        <stop busStop="209" duration="0"/>
        <ride busStop="216" lines="7"/>
    </person>
    <person id="passenger_271" depart="27051.3">
        <stop busStop="214" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_272" depart="27060.9">
        <stop busStop="114" duration="0"/>
        <ride busStop="117" lines="7"/>
    </person>
    <person id="passenger_273" depart="27071.6">
        <stop busStop="208" duration="0"/>
        <ride busStop="210" lines="7"/>
    </person>
    <person id="passenger_274" depart="27081.3">
        <stop busStop="107" duration="0"/>
        <ride busStop="114" lines="7"/>
    </person>
    <person id="passenger_275" depart="27082.9">
        <stop busStop="107" duration="0"/>
        <ride busStop="116" lines="7"/>
    </person>
    <person id="passenger_276" depart="27106">
        <stop busStop="111" duration="0"/>
        <ride busStop="113" lines="7"/>
    </person>
    <person id="passenger_277" depart="27117.5">
        <stop busStop="109" duration="0"/>
        <ride busStop="111" lines="7"/>
    </person>
    <person id="passenger_278" depart="27118">
        <stop busStop="217" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_279" depart="27121.5">
        <stop busStop="116" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_280" depart="27126.4">
        <stop busStop="104" duration="0"/>
        <ride busStop="115" lines="7"/>
    </person>
    <person id="passenger_281" depart="27139.2">
        <stop busStop="206" duration="0"/>
        <ride busStop="215" lines="7"/>
    </person>
    <person id="passenger_282" depart="27143.8">
        <stop busStop="103" duration="0"/>
        <ride busStop="109" lines="7"/>
    </person>
    <person id="passenger_283" depart="27146.4">
        <stop busStop="111" duration="0"/>
        <ride busStop="116" lines="7"/>
    </person>
    <person id="passenger_284" depart="27152.5">
        <stop busStop="112" duration="0"/>
        <ride busStop="114" lines="7"/>
    </person>
    <person id="passenger_285" depart="27157.6">
        <stop busStop="110" duration="0"/>
        <ride busStop="113" lines="7"/>
    </person>
    <person id="passenger_286" depart="27159.9">
        <stop busStop="216" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_287" depart="27162.8">
        <stop busStop="213" duration="0"/>
        <ride busStop="215" lines="7"/>
    </person>
    <person id="passenger_288" depart="27164.9">
        <stop busStop="204" duration="0"/>
        <ride busStop="207" lines="7"/>
    </person>
    <person id="passenger_289" depart="27185.6">
        <stop busStop="115" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_290" depart="27187.9">
        <stop busStop="214" duration="0"/>
        <ride busStop="216" lines="7"/>
    </person>
    <person id="passenger_291" depart="27192.6">
        <stop busStop="105" duration="0"/>
        <ride busStop="116" lines="7"/>
    </person>
    <person id="passenger_292" depart="27193.4">
        <stop busStop="211" duration="0"/>
        <ride busStop="212" lines="7"/>
    </person>
    <person id="passenger_293" depart="27194">
        <stop busStop="109" duration="0"/>
        <ride busStop="113" lines="7"/>
    </person>
    <person id="passenger_294" depart="27195">
        <stop busStop="204" duration="0"/>
        <ride busStop="214" lines="7"/>
    </person>
    <person id="passenger_295" depart="27206.2">
        <stop busStop="110" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_296" depart="27206.2">
        <stop busStop="216" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_297" depart="27215.4">
        <stop busStop="212" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_298" depart="27229.4">
        <stop busStop="110" duration="0"/>
        <ride busStop="117" lines="7"/>
    </person>
    <person id="passenger_299" depart="27237.6">
        <stop busStop="111" duration="0"/>
        <ride busStop="115" lines="7"/>
    </person>
    <person id="passenger_300" depart="27248.3">
        <stop busStop="116" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_301" depart="27249">
        <stop busStop="105" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_302" depart="27251.5">
        <stop busStop="209" duration="0"/>
        <ride busStop="214" lines="7"/>
    </person>
    <person id="passenger_303" depart="27272">
        <stop busStop="206" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_304" depart="27275.1">
        <stop busStop="210" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_305" depart="27280.7">
        <stop busStop="217" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_306" depart="27285.5">
        <stop busStop="208" duration="0"/>
        <ride busStop="212" lines="7"/>
    </person>
    <person id="passenger_307" depart="27285.7">
        <stop busStop="211" duration="0"/>
        <ride busStop="213" lines="7"/>
    </person>
    <person id="passenger_308" depart="27292.5">
        <stop busStop="111" duration="0"/>
        <ride busStop="114" lines="7"/>
    </person>
    <person id="passenger_309" depart="27294.9">
        <stop busStop="214" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_310" depart="27297">
        <stop busStop="216" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_311" depart="27297.6">
        <stop busStop="207" duration="0"/>
        <ride busStop="216" lines="7"/>
    </person>
    <person id="passenger_312" depart="27301.6">
        <stop busStop="210" duration="0"/>
        <ride busStop="216" lines="7"/>
    </person>
    <person id="passenger_313" depart="27306.3">
        <stop busStop="208" duration="0"/>
        <ride busStop="211" lines="7"/>
    </person>
    <person id="passenger_314" depart="27326.8">
        <stop busStop="109" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_315" depart="27326.9">
        <stop busStop="108" duration="0"/>
        <ride busStop="109" lines="7"/>
    </person>
    <person id="passenger_316" depart="27335.1">
        <stop busStop="213" duration="0"/>
        <ride busStop="216" lines="7"/>
    </person>
    <person id="passenger_317" depart="27345.3">
        <stop busStop="112" duration="0"/>
        <ride busStop="113" lines="7"/>
    </person>
    <person id="passenger_318" depart="27361.9">
        <stop busStop="211" duration="0"/>
        <ride busStop="212" lines="7"/>
    </person>
    <person id="passenger_319" depart="27363.5">
        <stop busStop="112" duration="0"/>
        <ride busStop="113" lines="7"/>
    </person>
    <person id="passenger_320" depart="27386.4">
        <stop busStop="110" duration="0"/>
        <ride busStop="111" lines="7"/>
    </person>
    <person id="passenger_321" depart="27402.2">
        <stop busStop="110" duration="0"/>
        <ride busStop="111" lines="7"/>
    </person>
    <person id="passenger_322" depart="27407.9">
        <stop busStop="217" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_323" depart="27416.6">
        <stop busStop="217" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_324" depart="27418">
        <stop busStop="116" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_325" depart="27428.8">
        <stop busStop="214" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_326" depart="27436.5">
        <stop busStop="113" duration="0"/>
        <ride busStop="116" lines="7"/>
    </person>
    <person id="passenger_327" depart="27445.8">
        <stop busStop="211" duration="0"/>
        <ride busStop="213" lines="7"/>
    </person>
    <person id="passenger_328" depart="27446.2">
        <stop busStop="217" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_329" depart="27455.4">
        <stop busStop="110" duration="0"/>
        <ride busStop="114" lines="7"/>
    </person>
    <person id="passenger_330" depart="27457.1">
        <stop busStop="215" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_331" depart="27458.2">
        <stop busStop="117" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_332" depart="27486.2">
        <stop busStop="110" duration="0"/>
        <ride busStop="111" lines="7"/>
    </person>
    <person id="passenger_333" depart="27493.4">
        <stop busStop="209" duration="0"/>
        <ride busStop="215" lines="7"/>
    </person>
    <person id="passenger_334" depart="27496.6">
        <stop busStop="216" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_335" depart="27498.1">
        <stop busStop="110" duration="0"/>
        <ride busStop="114" lines="7"/>
    </person>
    <person id="passenger_336" depart="27503.7">
        <stop busStop="209" duration="0"/>
        <ride busStop="211" lines="7"/>
    </person>
    <person id="passenger_337" depart="27512.5">
        <stop busStop="210" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_338" depart="27512.7">
        <stop busStop="113" duration="0"/>
        <ride busStop="117" lines="7"/>
    </person>
    <person id="passenger_339" depart="27522.2">
        <stop busStop="110" duration="0"/>
        <ride busStop="117" lines="7"/>
    </person>
    <person id="passenger_340" depart="27526.4">
        <stop busStop="213" duration="0"/>
        <ride busStop="216" lines="7"/>
    </person>
    <person id="passenger_341" depart="27527.2">
        <stop busStop="113" duration="0"/>
        <ride busStop="115" lines="7"/>
    </person>
    <person id="passenger_342" depart="27546.4">
        <stop busStop="212" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_343" depart="27546.7">
        <stop busStop="215" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_344" depart="27547.4">
        <stop busStop="214" duration="0"/>
        <ride busStop="216" lines="7"/>
    </person>
    <person id="passenger_345" depart="27553.2">
        <stop busStop="215" duration="0"/>
        <ride busStop="216" lines="7"/>
    </person>
    <person id="passenger_346" depart="27558.3">
        <stop busStop="214" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_347" depart="27571.2">
        <stop busStop="111" duration="0"/>
        <ride busStop="115" lines="7"/>
    </person>
    <person id="passenger_348" depart="27592">
        <stop busStop="216" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_349" depart="27621.5">
        <stop busStop="214" duration="0"/>
        <ride busStop="216" lines="7"/>
    </person>
    <person id="passenger_350" depart="27633.6">
        <stop busStop="213" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_351" depart="27636.8">
        <stop busStop="211" duration="0"/>
        <ride busStop="216" lines="7"/>
    </person>
    <person id="passenger_352" depart="27640.5">
        <stop busStop="115" duration="0"/>
        <ride busStop="116" lines="7"/>
    </person>
    <person id="passenger_353" depart="27647.3">
        <stop busStop="214" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_354" depart="27661.7">
        <stop busStop="215" duration="0"/>
        <ride busStop="216" lines="7"/>
    </person>
    <person id="passenger_355" depart="27669.7">
        <stop busStop="217" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_356" depart="27690.1">
        <stop busStop="112" duration="0"/>
        <ride busStop="118" lines="7"/>
    </person>
    <person id="passenger_357" depart="27693.4">
        <stop busStop="212" duration="0"/>
        <ride busStop="217" lines="7"/>
    </person>
    <person id="passenger_358" depart="27729.9">
        <stop busStop="116" duration="0"/>
        <ride busStop="117" lines="7"/>
    </person>
    <person id="passenger_359" depart="27739.1">
        <stop busStop="214" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_360" depart="27752">
        <stop busStop="114" duration="0"/>
        <ride busStop="117" lines="7"/>
    </person>
    <person id="passenger_361" depart="27767.4">
        <stop busStop="113" duration="0"/>
        <ride busStop="116" lines="7"/>
    </person>
    <person id="passenger_362" depart="27768">
        <stop busStop="114" duration="0"/>
        <ride busStop="115" lines="7"/>
    </person>
    <person id="passenger_363" depart="27772">
        <stop busStop="115" duration="0"/>
        <ride busStop="116" lines="7"/>
    </person>
    <person id="passenger_364" depart="27808.4">
        <stop busStop="214" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_365" depart="27817.6">
        <stop busStop="116" duration="0"/>
        <ride busStop="117" lines="7"/>
    </person>
    <person id="passenger_366" depart="27840">
        <stop busStop="215" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_367" depart="27846.3">
        <stop busStop="217" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_368" depart="27867.2">
        <stop busStop="216" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
    <person id="passenger_369" depart="27948.1">
        <stop busStop="216" duration="0"/>
        <ride busStop="218" lines="7"/>
    </person>
</routes>
