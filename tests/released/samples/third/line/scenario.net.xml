<?xml version='1.0' encoding='UTF-8'?>
<net version="1.20" junctionCornerDetail="5" junctionsMinimalShape="1">
    <location netOffset="0.00,0.00" convBoundary="-2493.57,-1711.69,3164.88,1457.59" origBoundary="-2493.57,-1711.69,3164.88,1457.59" projParameter="!"/>
    <edge id="link0" from="stop0_end" to="stop1_start" priority="36" length="321.50">
        <lane id="link0_0" index="0" allow="bus" speed="3.76" length="321.50" shape="-2448.82,-1711.16 -2129.61,-1672.88"/>
        <lane id="link0_1" index="1" allow="bus" speed="3.76" length="321.50" shape="-2449.20,-1707.98 -2129.99,-1669.70"/>
    </edge>
    <edge id="link1" from="stop1_end" to="stop2_start" priority="35" length="402.49" shape="-2086.00,-1662.81 -1962.56,-1648.01 -1729.27,-1496.50">
        <lane id="link1_0" index="0" allow="bus" speed="5.06" length="402.49" shape="-2085.43,-1667.58 -1960.88,-1652.64 -1726.66,-1500.53"/>
        <lane id="link1_1" index="1" allow="bus" speed="5.06" length="402.49" shape="-2085.81,-1664.40 -1962.00,-1649.55 -1728.40,-1497.84"/>
    </edge>
    <edge id="link10" from="stop10_end" to="stop11_start" priority="26" length="417.49" shape="846.13,1.19 1037.27,-9.47 1225.41,115.85">
        <lane id="link10_0" index="0" allow="bus" speed="6.22" length="417.49" shape="845.86,-3.60 1038.60,-14.35 1228.07,111.86"/>
        <lane id="link10_1" index="1" allow="bus" speed="6.22" length="417.49" shape="846.04,-0.41 1037.71,-11.10 1226.30,114.52"/>
    </edge>
    <edge id="link11" from="stop11_end" to="stop12_start" priority="25" length="399.49">
        <lane id="link11_0" index="0" allow="bus" speed="6.17" length="399.49" shape="1265.10,136.53 1597.59,358.00"/>
        <lane id="link11_1" index="1" allow="bus" speed="6.17" length="399.49" shape="1263.33,139.19 1595.82,360.66"/>
    </edge>
    <edge id="link12" from="stop12_end" to="stop13_start" priority="24" length="366.49" shape="1631.96,386.66 1642.08,393.40 1739.47,734.09">
        <lane id="link12_0" index="0" allow="bus" speed="5.47" length="366.49" shape="1634.62,382.66 1646.21,390.38 1744.09,732.77"/>
        <lane id="link12_1" index="1" allow="bus" speed="5.47" length="366.49" shape="1632.85,385.33 1643.46,392.39 1741.01,733.65"/>
    </edge>
    <edge id="link13" from="stop13_end" to="stop14_start" priority="23" length="402.49" shape="1751.70,776.87 1842.08,1093.03 1908.02,1125.89">
        <lane id="link13_0" index="0" allow="bus" speed="5.56" length="402.49" shape="1756.32,775.55 1846.11,1089.68 1910.16,1121.59"/>
        <lane id="link13_1" index="1" allow="bus" speed="5.56" length="402.49" shape="1753.24,776.43 1843.42,1091.91 1908.73,1124.46"/>
    </edge>
    <edge id="link14" from="stop14_end" to="stop15_start" priority="22" length="402.49">
        <lane id="link14_0" index="0" allow="bus" speed="6.15" length="402.49" shape="1949.99,1141.44 2310.22,1320.99"/>
        <lane id="link14_1" index="1" allow="bus" speed="6.15" length="402.49" shape="1948.56,1144.31 2308.79,1323.86"/>
    </edge>
    <edge id="link15" from="stop15_end" to="stop16_start" priority="21" length="411.49" shape="2347.90,1345.14 2438.03,1390.06 2748.04,1412.04">
        <lane id="link15_0" index="0" allow="bus" speed="6.18" length="411.49" shape="2350.04,1340.84 2439.32,1385.34 2748.38,1407.25"/>
        <lane id="link15_1" index="1" allow="bus" speed="6.18" length="411.49" shape="2348.61,1343.71 2438.46,1388.49 2748.15,1410.44"/>
    </edge>
    <edge id="link16" from="stop16_end" to="stop17_start" priority="20" length="315.50">
        <lane id="link16_0" index="0" allow="bus" speed="5.88" length="315.50" shape="2792.77,1410.40 3107.47,1432.72"/>
        <lane id="link16_1" index="1" allow="bus" speed="5.88" length="315.50" shape="2792.54,1413.59 3107.24,1435.91"/>
    </edge>
    <edge id="link17" from="stop18_end" to="stop19_start" priority="19" length="315.36">
        <lane id="link17_0" index="0" allow="bus" speed="3.74" length="315.36" shape="3120.15,1459.21 2805.59,1436.81"/>
        <lane id="link17_1" index="1" allow="bus" speed="3.74" length="315.36" shape="3120.38,1456.02 2805.82,1433.62"/>
    </edge>
    <edge id="link18" from="stop19_end" to="stop20_start" priority="18" length="411.33" shape="2761.54,1428.85 2433.92,1405.51 2359.81,1368.41">
        <lane id="link18_0" index="0" allow="bus" speed="5.09" length="411.33" shape="2761.20,1433.64 2432.63,1410.23 2357.66,1372.70"/>
        <lane id="link18_1" index="1" allow="bus" speed="5.09" length="411.33" shape="2761.43,1430.45 2433.49,1407.08 2359.09,1369.84"/>
    </edge>
    <edge id="link19" from="stop20_end" to="stop21_start" priority="17" length="402.33">
        <lane id="link19_0" index="0" allow="bus" speed="5.55" length="402.33" shape="2317.87,1352.79 1958.09,1172.69"/>
        <lane id="link19_1" index="1" allow="bus" speed="5.55" length="402.33" shape="2319.30,1349.93 1959.52,1169.83"/>
    </edge>
    <edge id="link2" from="stop2_end" to="stop3_start" priority="34" length="459.49" shape="-1691.95,-1472.26 -1562.67,-1388.29 -1258.86,-1357.77">
        <lane id="link2_0" index="0" allow="bus" speed="5.69" length="459.49" shape="-1689.34,-1476.29 -1561.03,-1392.95 -1258.38,-1362.55"/>
        <lane id="link2_1" index="1" allow="bus" speed="5.69" length="459.49" shape="-1691.08,-1473.60 -1562.12,-1389.84 -1258.70,-1359.36"/>
    </edge>
    <edge id="link20" from="stop21_end" to="stop22_start" priority="16" length="402.33" shape="1920.45,1148.49 1829.63,1103.03 1746.84,813.88">
        <lane id="link20_0" index="0" allow="bus" speed="5.55" length="402.33" shape="1918.30,1152.78 1825.60,1106.38 1742.23,815.20"/>
        <lane id="link20_1" index="1" allow="bus" speed="5.55" length="402.33" shape="1919.73,1149.92 1828.29,1104.15 1745.30,814.32"/>
    </edge>
    <edge id="link21" from="stop22_end" to="stop23_start" priority="15" length="366.34">
        <lane id="link21_0" index="0" allow="bus" speed="5.28" length="366.34" shape="1729.98,772.44 1628.32,424.00"/>
        <lane id="link21_1" index="1" allow="bus" speed="5.28" length="366.34" shape="1733.05,771.55 1631.19,422.43"/>
    </edge>
    <edge id="link22" from="stop23_end" to="stop24_start" priority="14" length="399.33">
        <lane id="link22_0" index="0" allow="bus" speed="5.35" length="399.33" shape="1606.51,385.20 1271.07,170.10"/>
        <lane id="link22_1" index="1" allow="bus" speed="5.35" length="399.33" shape="1609.72,383.45 1272.80,167.41"/>
    </edge>
    <edge id="link23" from="stop24_end" to="stop25_start" priority="13" length="420.32" shape="1236.63,141.39 1033.64,6.20 857.48,16.09">
        <lane id="link23_0" index="0" allow="bus" speed="4.87" length="420.32" shape="1233.97,145.39 1032.31,11.08 857.75,20.88"/>
        <lane id="link23_1" index="1" allow="bus" speed="4.87" length="420.32" shape="1235.74,142.72 1033.20,7.83 857.57,17.69"/>
    </edge>
    <edge id="link24" from="stop25_end" to="stop26_start" priority="12" length="291.37">
        <lane id="link24_0" index="0" allow="bus" speed="4.58" length="291.37" shape="813.32,23.37 522.41,39.70"/>
        <lane id="link24_1" index="1" allow="bus" speed="4.58" length="291.37" shape="813.14,20.18 522.23,36.51"/>
    </edge>
    <edge id="link25" from="stop26_end" to="stop27_start" priority="11" length="462.31" shape="477.71,37.40 134.40,56.68 25.09,11.05">
        <lane id="link25_0" index="0" allow="bus" speed="4.93" length="462.31" shape="477.98,42.19 133.57,61.53 23.24,15.48"/>
        <lane id="link25_1" index="1" allow="bus" speed="4.93" length="462.31" shape="477.80,39.00 134.12,58.30 24.47,12.53"/>
    </edge>
    <edge id="link26" from="stop27_end" to="stop28_start" priority="10" length="333.36">
        <lane id="link26_0" index="0" allow="bus" speed="5.03" length="333.36" shape="-17.82,-1.67 -325.45,-130.11"/>
        <lane id="link26_1" index="1" allow="bus" speed="5.03" length="333.36" shape="-16.59,-4.62 -324.22,-133.06"/>
    </edge>
    <edge id="link27" from="stop28_end" to="stop29_start" priority="9" length="387.34" shape="-364.66,-151.69 -470.84,-196.02 -516.06,-464.51">
        <lane id="link27_0" index="0" allow="bus" speed="5.16" length="387.34" shape="-366.51,-147.26 -475.13,-192.61 -520.79,-463.71"/>
        <lane id="link27_1" index="1" allow="bus" speed="5.16" length="387.34" shape="-365.28,-150.21 -472.27,-194.88 -517.64,-464.24"/>
    </edge>
    <edge id="link28" from="stop29_end" to="stop30_start" priority="8" length="429.32" shape="-523.45,-508.39 -572.19,-797.79 -655.00,-905.47">
        <lane id="link28_0" index="0" allow="bus" speed="6.23" length="429.32" shape="-528.18,-507.59 -576.72,-795.81 -658.80,-902.54"/>
        <lane id="link28_1" index="1" allow="bus" speed="6.23" length="429.32" shape="-525.03,-508.12 -573.70,-797.13 -656.27,-904.49"/>
    </edge>
    <edge id="link29" from="stop30_end" to="stop31_start" priority="7" length="312.36">
        <lane id="link29_0" index="0" allow="bus" speed="5.87" length="312.36" shape="-685.92,-937.82 -876.35,-1185.44"/>
        <lane id="link29_1" index="1" allow="bus" speed="5.87" length="312.36" shape="-683.39,-939.77 -873.82,-1187.39"/>
    </edge>
    <edge id="link3" from="stop3_end" to="stop4_start" priority="33" length="348.49" shape="-1214.59,-1353.32 -961.09,-1327.84 -903.88,-1253.61">
        <lane id="link3_0" index="0" allow="bus" speed="5.42" length="348.49" shape="-1214.11,-1358.10 -958.55,-1332.41 -900.08,-1256.54"/>
        <lane id="link3_1" index="1" allow="bus" speed="5.42" length="348.49" shape="-1214.43,-1354.91 -960.24,-1329.36 -902.61,-1254.59"/>
    </edge>
    <edge id="link30" from="stop31_end" to="stop32_start" priority="6" length="348.35" shape="-899.67,-1223.64 -969.13,-1313.95 -1202.41,-1337.00">
        <lane id="link30_0" index="0" allow="bus" speed="5.99" length="348.35" shape="-903.47,-1220.71 -971.67,-1309.38 -1202.88,-1332.22"/>
        <lane id="link30_1" index="1" allow="bus" speed="5.99" length="348.35" shape="-900.94,-1222.66 -969.98,-1312.43 -1202.57,-1335.41"/>
    </edge>
    <edge id="link31" from="stop32_end" to="stop33_start" priority="5" length="459.31" shape="-1246.70,-1341.37 -1567.55,-1373.07 -1682.37,-1447.58">
        <lane id="link31_0" index="0" allow="bus" speed="6.54" length="459.31" shape="-1247.17,-1336.59 -1569.18,-1368.41 -1684.98,-1443.55"/>
        <lane id="link31_1" index="1" allow="bus" speed="6.54" length="459.31" shape="-1246.86,-1339.78 -1568.09,-1371.52 -1683.24,-1446.24"/>
    </edge>
    <edge id="link32" from="stop33_end" to="stop34_start" priority="4" length="402.33" shape="-1719.70,-1471.81 -1967.92,-1632.89 -2073.60,-1645.51">
        <lane id="link32_0" index="0" allow="bus" speed="6.39" length="402.33" shape="-1722.31,-1467.78 -1969.60,-1628.26 -2074.17,-1640.74"/>
        <lane id="link32_1" index="1" allow="bus" speed="6.39" length="402.33" shape="-1720.57,-1470.47 -1968.48,-1631.35 -2073.79,-1643.92"/>
    </edge>
    <edge id="link33" from="stop34_end" to="stop35_start" priority="3" length="321.36">
        <lane id="link33_0" index="0" allow="bus" speed="6.12" length="321.36" shape="-2118.35,-1646.02 -2437.45,-1684.13"/>
        <lane id="link33_1" index="1" allow="bus" speed="6.12" length="321.36" shape="-2117.97,-1649.20 -2437.07,-1687.31"/>
    </edge>
    <edge id="link34" from="stop17_end" to="stop18_start" priority="2" length="15.00">
        <lane id="link34_0" index="0" allow="bus" speed="8.33" length="15.00" shape="3155.29,1437.69 3168.65,1454.62"/>
        <lane id="link34_1" index="1" allow="bus" speed="8.33" length="15.00" shape="3152.78,1439.67 3166.14,1456.60"/>
    </edge>
    <edge id="link35" from="stop35_end" to="stop0_start" priority="1" length="15.00">
        <lane id="link35_0" index="0" allow="bus" speed="8.33" length="15.00" shape="-2484.97,-1691.39 -2497.48,-1708.90"/>
        <lane id="link35_1" index="1" allow="bus" speed="8.33" length="15.00" shape="-2482.36,-1693.25 -2494.87,-1710.76"/>
    </edge>
    <edge id="link4" from="stop4_end" to="stop5_start" priority="32" length="312.50">
        <lane id="link4_0" index="0" allow="bus" speed="5.84" length="312.50" shape="-872.91,-1221.29 -682.18,-973.76"/>
        <lane id="link4_1" index="1" allow="bus" speed="5.84" length="312.50" shape="-875.44,-1219.34 -684.71,-971.81"/>
    </edge>
    <edge id="link5" from="stop5_end" to="stop6_start" priority="31" length="426.49" shape="-658.81,-935.58 -557.61,-804.24 -514.97,-547.06">
        <lane id="link5_0" index="0" allow="bus" speed="6.19" length="426.49" shape="-655.01,-938.51 -553.07,-806.21 -510.23,-547.84"/>
        <lane id="link5_1" index="1" allow="bus" speed="6.19" length="426.49" shape="-657.54,-936.56 -556.10,-804.90 -513.39,-547.32"/>
    </edge>
    <edge id="link6" from="stop6_end" to="stop7_start" priority="30" length="387.49" shape="-507.70,-503.16 -458.47,-206.13 -378.66,-173.01">
        <lane id="link6_0" index="0" allow="bus" speed="6.08" length="387.49" shape="-502.96,-503.94 -454.17,-209.54 -376.82,-177.44"/>
        <lane id="link6_1" index="1" allow="bus" speed="6.08" length="387.49" shape="-506.12,-503.42 -457.04,-207.27 -378.05,-174.49"/>
    </edge>
    <edge id="link7" from="stop7_end" to="stop8_start" priority="29" length="336.50">
        <lane id="link7_0" index="0" allow="bus" speed="3.85" length="336.50" shape="-335.72,-160.38 -24.92,-31.41"/>
        <lane id="link7_1" index="1" allow="bus" speed="3.85" length="336.50" shape="-336.95,-157.43 -26.15,-28.46"/>
    </edge>
    <edge id="link8" from="stop8_end" to="stop9_start" priority="28" length="459.49" shape="14.34,-9.92 136.53,40.79 463.23,22.55">
        <lane id="link8_0" index="0" allow="bus" speed="4.03" length="459.49" shape="16.18,-14.35 137.36,35.94 462.96,17.76"/>
        <lane id="link8_1" index="1" allow="bus" speed="4.03" length="459.49" shape="14.95,-11.40 136.81,39.17 463.14,20.95"/>
    </edge>
    <edge id="link9" from="stop9_end" to="stop10_start" priority="27" length="294.50">
        <lane id="link9_0" index="0" allow="bus" speed="5.83" length="294.50" shape="507.39,15.28 801.43,-1.12"/>
        <lane id="link9_1" index="1" allow="bus" speed="5.83" length="294.50" shape="507.57,18.47 801.61,2.07"/>
    </edge>
    <edge id="stop0" from="stop0_start" to="stop0_end" priority="-1" length="44.50">
        <lane id="stop0_0" index="0" allow="bus" speed="13.89" length="44.50" shape="-2493.00,-1716.46 -2448.82,-1711.16"/>
        <lane id="stop0_1" index="1" allow="bus" speed="13.89" length="44.50" shape="-2493.38,-1713.28 -2449.20,-1707.98"/>
    </edge>
    <edge id="stop1" from="stop1_start" to="stop1_end" priority="-1" length="44.50">
        <lane id="stop1_0" index="0" allow="bus" speed="13.89" length="44.50" shape="-2129.61,-1672.88 -2085.43,-1667.58"/>
        <lane id="stop1_1" index="1" allow="bus" speed="13.89" length="44.50" shape="-2129.99,-1669.70 -2085.81,-1664.40"/>
    </edge>
    <edge id="stop10" from="stop10_start" to="stop10_end" priority="-1" length="44.50">
        <lane id="stop10_0" index="0" allow="bus" speed="13.89" length="44.50" shape="801.43,-1.12 845.86,-3.60"/>
        <lane id="stop10_1" index="1" allow="bus" speed="13.89" length="44.50" shape="801.61,2.07 846.04,-0.41"/>
    </edge>
    <edge id="stop11" from="stop11_start" to="stop11_end" priority="-1" length="44.50">
        <lane id="stop11_0" index="0" allow="bus" speed="13.89" length="44.50" shape="1228.07,111.86 1265.10,136.53"/>
        <lane id="stop11_1" index="1" allow="bus" speed="13.89" length="44.50" shape="1226.30,114.52 1263.33,139.19"/>
    </edge>
    <edge id="stop12" from="stop12_start" to="stop12_end" priority="-1" length="44.50">
        <lane id="stop12_0" index="0" allow="bus" speed="13.89" length="44.50" shape="1597.59,358.00 1634.62,382.67"/>
        <lane id="stop12_1" index="1" allow="bus" speed="13.89" length="44.50" shape="1595.82,360.66 1632.85,385.33"/>
    </edge>
    <edge id="stop13" from="stop13_start" to="stop13_end" priority="-1" length="44.50">
        <lane id="stop13_0" index="0" allow="bus" speed="13.89" length="44.50" shape="1744.09,732.77 1756.32,775.55"/>
        <lane id="stop13_1" index="1" allow="bus" speed="13.89" length="44.50" shape="1741.01,733.65 1753.24,776.43"/>
    </edge>
    <edge id="stop14" from="stop14_start" to="stop14_end" priority="-1" length="44.50">
        <lane id="stop14_0" index="0" allow="bus" speed="13.89" length="44.50" shape="1910.16,1121.59 1949.99,1141.44"/>
        <lane id="stop14_1" index="1" allow="bus" speed="13.89" length="44.50" shape="1908.73,1124.46 1948.56,1144.31"/>
    </edge>
    <edge id="stop15" from="stop15_start" to="stop15_end" priority="-1" length="44.50">
        <lane id="stop15_0" index="0" allow="bus" speed="13.89" length="44.50" shape="2310.22,1320.99 2350.04,1340.84"/>
        <lane id="stop15_1" index="1" allow="bus" speed="13.89" length="44.50" shape="2308.79,1323.86 2348.61,1343.71"/>
    </edge>
    <edge id="stop16" from="stop16_start" to="stop16_end" priority="-1" length="44.50">
        <lane id="stop16_0" index="0" allow="bus" speed="13.89" length="44.50" shape="2748.38,1407.25 2792.77,1410.40"/>
        <lane id="stop16_1" index="1" allow="bus" speed="13.89" length="44.50" shape="2748.15,1410.44 2792.54,1413.59"/>
    </edge>
    <edge id="stop17" from="stop17_start" to="stop17_end" priority="-1" length="44.50">
        <lane id="stop17_0" index="0" allow="bus" speed="13.89" length="44.50" shape="3107.47,1432.72 3151.86,1435.87"/>
        <lane id="stop17_1" index="1" allow="bus" speed="13.89" length="44.50" shape="3107.24,1435.91 3151.63,1439.06"/>
    </edge>
    <edge id="stop18" from="stop18_start" to="stop18_end" priority="-1" length="44.50">
        <lane id="stop18_0" index="0" allow="bus" speed="13.89" length="44.50" shape="3164.54,1462.38 3120.15,1459.21"/>
        <lane id="stop18_1" index="1" allow="bus" speed="13.89" length="44.50" shape="3164.77,1459.19 3120.38,1456.02"/>
    </edge>
    <edge id="stop19" from="stop19_start" to="stop19_end" priority="-1" length="44.50">
        <lane id="stop19_0" index="0" allow="bus" speed="13.89" length="44.50" shape="2805.59,1436.81 2761.20,1433.64"/>
        <lane id="stop19_1" index="1" allow="bus" speed="13.89" length="44.50" shape="2805.82,1433.62 2761.43,1430.45"/>
    </edge>
    <edge id="stop2" from="stop2_start" to="stop2_end" priority="-1" length="44.50">
        <lane id="stop2_0" index="0" allow="bus" speed="13.89" length="44.50" shape="-1726.66,-1500.53 -1689.34,-1476.29"/>
        <lane id="stop2_1" index="1" allow="bus" speed="13.89" length="44.50" shape="-1728.40,-1497.84 -1691.08,-1473.60"/>
    </edge>
    <edge id="stop20" from="stop20_start" to="stop20_end" priority="-1" length="44.50">
        <lane id="stop20_0" index="0" allow="bus" speed="13.89" length="44.50" shape="2357.66,1372.70 2317.87,1352.79"/>
        <lane id="stop20_1" index="1" allow="bus" speed="13.89" length="44.50" shape="2359.09,1369.84 2319.30,1349.93"/>
    </edge>
    <edge id="stop21" from="stop21_start" to="stop21_end" priority="-1" length="44.50">
        <lane id="stop21_0" index="0" allow="bus" speed="13.89" length="44.50" shape="1958.09,1172.69 1918.30,1152.78"/>
        <lane id="stop21_1" index="1" allow="bus" speed="13.89" length="44.50" shape="1959.52,1169.83 1919.73,1149.92"/>
    </edge>
    <edge id="stop22" from="stop22_start" to="stop22_end" priority="-1" length="44.50">
        <lane id="stop22_0" index="0" allow="bus" speed="13.89" length="44.50" shape="1742.23,815.20 1729.98,772.42"/>
        <lane id="stop22_1" index="1" allow="bus" speed="13.89" length="44.50" shape="1745.30,814.32 1733.05,771.54"/>
    </edge>
    <edge id="stop23" from="stop23_start" to="stop23_end" priority="-1" length="44.50">
        <lane id="stop23_0" index="0" allow="bus" speed="13.89" length="44.50" shape="1627.91,423.03 1608.37,387.19"/>
        <lane id="stop23_1" index="1" allow="bus" speed="13.89" length="44.50" shape="1631.06,422.11 1610.34,384.12"/>
    </edge>
    <edge id="stop24" from="stop24_start" to="stop24_end" priority="-1" length="44.50">
        <lane id="stop24_0" index="0" allow="bus" speed="13.89" length="44.50" shape="1271.00,170.05 1233.97,145.38"/>
        <lane id="stop24_1" index="1" allow="bus" speed="13.89" length="44.50" shape="1272.77,167.39 1235.74,142.72"/>
    </edge>
    <edge id="stop25" from="stop25_start" to="stop25_end" priority="-1" length="44.50">
        <lane id="stop25_0" index="0" allow="bus" speed="13.89" length="44.50" shape="857.75,20.88 813.32,23.37"/>
        <lane id="stop25_1" index="1" allow="bus" speed="13.89" length="44.50" shape="857.57,17.69 813.14,20.18"/>
    </edge>
    <edge id="stop26" from="stop26_start" to="stop26_end" priority="-1" length="44.50">
        <lane id="stop26_0" index="0" allow="bus" speed="13.89" length="44.50" shape="522.41,39.70 477.98,42.19"/>
        <lane id="stop26_1" index="1" allow="bus" speed="13.89" length="44.50" shape="522.23,36.51 477.80,39.00"/>
    </edge>
    <edge id="stop27" from="stop27_start" to="stop27_end" priority="-1" length="44.50">
        <lane id="stop27_0" index="0" allow="bus" speed="13.89" length="44.50" shape="23.24,15.48 -17.82,-1.67"/>
        <lane id="stop27_1" index="1" allow="bus" speed="13.89" length="44.50" shape="24.47,12.53 -16.59,-4.62"/>
    </edge>
    <edge id="stop28" from="stop28_start" to="stop28_end" priority="-1" length="44.50">
        <lane id="stop28_0" index="0" allow="bus" speed="13.89" length="44.50" shape="-325.45,-130.11 -366.51,-147.26"/>
        <lane id="stop28_1" index="1" allow="bus" speed="13.89" length="44.50" shape="-324.22,-133.06 -365.28,-150.21"/>
    </edge>
    <edge id="stop29" from="stop29_start" to="stop29_end" priority="-1" length="44.50">
        <lane id="stop29_0" index="0" allow="bus" speed="13.89" length="44.50" shape="-520.79,-463.71 -528.18,-507.59"/>
        <lane id="stop29_1" index="1" allow="bus" speed="13.89" length="44.50" shape="-517.64,-464.24 -525.03,-508.12"/>
    </edge>
    <edge id="stop3" from="stop3_start" to="stop3_end" priority="-1" length="44.50">
        <lane id="stop3_0" index="0" allow="bus" speed="13.89" length="44.50" shape="-1258.38,-1362.55 -1214.11,-1358.10"/>
        <lane id="stop3_1" index="1" allow="bus" speed="13.89" length="44.50" shape="-1258.70,-1359.36 -1214.43,-1354.91"/>
    </edge>
    <edge id="stop30" from="stop30_start" to="stop30_end" priority="-1" length="44.50">
        <lane id="stop30_0" index="0" allow="bus" speed="13.89" length="44.50" shape="-658.81,-902.54 -685.93,-937.82"/>
        <lane id="stop30_1" index="1" allow="bus" speed="13.89" length="44.50" shape="-656.27,-904.49 -683.39,-939.77"/>
    </edge>
    <edge id="stop31" from="stop31_start" to="stop31_end" priority="-1" length="44.50">
        <lane id="stop31_0" index="0" allow="bus" speed="13.89" length="44.50" shape="-876.36,-1185.44 -903.48,-1220.71"/>
        <lane id="stop31_1" index="1" allow="bus" speed="13.89" length="44.50" shape="-873.82,-1187.39 -900.94,-1222.66"/>
    </edge>
    <edge id="stop32" from="stop32_start" to="stop32_end" priority="-1" length="44.50">
        <lane id="stop32_0" index="0" allow="bus" speed="13.89" length="44.50" shape="-1202.88,-1332.22 -1247.17,-1336.59"/>
        <lane id="stop32_1" index="1" allow="bus" speed="13.89" length="44.50" shape="-1202.57,-1335.41 -1246.86,-1339.78"/>
    </edge>
    <edge id="stop33" from="stop33_start" to="stop33_end" priority="-1" length="44.50">
        <lane id="stop33_0" index="0" allow="bus" speed="13.89" length="44.50" shape="-1684.98,-1443.55 -1722.31,-1467.78"/>
        <lane id="stop33_1" index="1" allow="bus" speed="13.89" length="44.50" shape="-1683.24,-1446.24 -1720.57,-1470.47"/>
    </edge>
    <edge id="stop34" from="stop34_start" to="stop34_end" priority="-1" length="44.50">
        <lane id="stop34_0" index="0" allow="bus" speed="13.89" length="44.50" shape="-2074.17,-1640.74 -2118.35,-1646.02"/>
        <lane id="stop34_1" index="1" allow="bus" speed="13.89" length="44.50" shape="-2073.79,-1643.92 -2117.97,-1649.20"/>
    </edge>
    <edge id="stop35" from="stop35_start" to="stop35_end" priority="-1" length="44.50">
        <lane id="stop35_0" index="0" allow="bus" speed="13.89" length="44.50" shape="-2437.45,-1684.13 -2481.63,-1689.41"/>
        <lane id="stop35_1" index="1" allow="bus" speed="13.89" length="44.50" shape="-2437.07,-1687.31 -2481.25,-1692.59"/>
    </edge>
    <edge id="stop4" from="stop4_start" to="stop4_end" priority="-1" length="44.50">
        <lane id="stop4_0" index="0" allow="bus" speed="13.89" length="44.50" shape="-900.08,-1256.54 -872.91,-1221.29"/>
        <lane id="stop4_1" index="1" allow="bus" speed="13.89" length="44.50" shape="-902.61,-1254.59 -875.44,-1219.34"/>
    </edge>
    <edge id="stop5" from="stop5_start" to="stop5_end" priority="-1" length="44.50">
        <lane id="stop5_0" index="0" allow="bus" speed="13.89" length="44.50" shape="-682.18,-973.76 -655.01,-938.51"/>
        <lane id="stop5_1" index="1" allow="bus" speed="13.89" length="44.50" shape="-684.71,-971.81 -657.54,-936.56"/>
    </edge>
    <edge id="stop6" from="stop6_start" to="stop6_end" priority="-1" length="44.50">
        <lane id="stop6_0" index="0" allow="bus" speed="13.89" length="44.50" shape="-510.23,-547.84 -502.96,-503.94"/>
        <lane id="stop6_1" index="1" allow="bus" speed="13.89" length="44.50" shape="-513.39,-547.32 -506.12,-503.42"/>
    </edge>
    <edge id="stop7" from="stop7_start" to="stop7_end" priority="-1" length="44.50">
        <lane id="stop7_0" index="0" allow="bus" speed="13.89" length="44.50" shape="-376.82,-177.44 -335.72,-160.38"/>
        <lane id="stop7_1" index="1" allow="bus" speed="13.89" length="44.50" shape="-378.05,-174.49 -336.95,-157.43"/>
    </edge>
    <edge id="stop8" from="stop8_start" to="stop8_end" priority="-1" length="44.50">
        <lane id="stop8_0" index="0" allow="bus" speed="13.89" length="44.50" shape="-24.92,-31.41 16.18,-14.35"/>
        <lane id="stop8_1" index="1" allow="bus" speed="13.89" length="44.50" shape="-26.15,-28.46 14.95,-11.40"/>
    </edge>
    <edge id="stop9" from="stop9_start" to="stop9_end" priority="-1" length="44.50">
        <lane id="stop9_0" index="0" allow="bus" speed="13.89" length="44.50" shape="462.96,17.76 507.39,15.28"/>
        <lane id="stop9_1" index="1" allow="bus" speed="13.89" length="44.50" shape="463.14,20.95 507.57,18.47"/>
    </edge>
    <junction id="stop0_end" type="priority" x="-2449.39" y="-1706.39" incLanes="stop0_0 stop0_1" intLanes="" shape="-2449.39,-1706.39 -2448.63,-1712.74 -2449.39,-1706.39" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop0_start" type="priority" x="-2493.57" y="-1711.69" incLanes="link35_0 link35_1" intLanes="" shape="-2498.78,-1707.97 -2493.57,-1711.69 -2492.81,-1718.04" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop10_end" type="priority" x="846.13" y="1.19" incLanes="stop10_0 stop10_1" intLanes="" shape="846.13,1.19 845.77,-5.20 846.13,1.19" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop10_start" type="priority" x="801.70" y="3.67" incLanes="link9_0 link9_1" intLanes="" shape="801.70,3.67 801.34,-2.72 801.70,3.67" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop11_end" type="priority" x="1262.44" y="140.52" incLanes="stop11_0 stop11_1" intLanes="" shape="1262.44,140.52 1265.99,135.19 1262.44,140.52" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop11_start" type="priority" x="1225.41" y="115.85" incLanes="link10_0 link10_1" intLanes="" shape="1225.41,115.85 1228.96,110.52 1225.41,115.85" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop12_end" type="priority" x="1631.96" y="386.66" incLanes="stop12_0 stop12_1" intLanes="" shape="1631.96,386.66 1635.51,381.33 1631.96,386.66" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop12_start" type="priority" x="1594.93" y="361.99" incLanes="link11_0 link11_1" intLanes="" shape="1594.93,361.99 1598.48,356.66 1594.93,361.99" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop13_end" type="priority" x="1751.70" y="776.87" incLanes="stop13_0 stop13_1" intLanes="" shape="1751.70,776.87 1757.85,775.11 1751.70,776.87" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop13_start" type="priority" x="1739.47" y="734.09" incLanes="link12_0 link12_1" intLanes="" shape="1739.47,734.09 1745.62,732.33 1739.47,734.09" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop14_end" type="priority" x="1947.85" y="1145.74" incLanes="stop14_0 stop14_1" intLanes="" shape="1947.85,1145.74 1950.70,1140.01 1947.85,1145.74" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop14_start" type="priority" x="1908.02" y="1125.89" incLanes="link13_0 link13_1" intLanes="" shape="1908.02,1125.89 1910.87,1120.16 1908.02,1125.89" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop15_end" type="priority" x="2347.90" y="1345.14" incLanes="stop15_0 stop15_1" intLanes="" shape="2347.90,1345.14 2350.75,1339.41 2347.90,1345.14" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop15_start" type="priority" x="2308.08" y="1325.29" incLanes="link14_0 link14_1" intLanes="" shape="2308.08,1325.29 2310.94,1319.56 2308.08,1325.29" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop16_end" type="priority" x="2792.43" y="1415.19" incLanes="stop16_0 stop16_1" intLanes="" shape="2792.43,1415.19 2792.88,1408.81 2792.43,1415.19" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop16_start" type="priority" x="2748.04" y="1412.04" incLanes="link15_0 link15_1" intLanes="" shape="2748.04,1412.04 2748.49,1405.66 2748.04,1412.04" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop17_end" type="priority" x="3151.52" y="1440.66" incLanes="stop17_0 stop17_1" intLanes="" shape="3151.52,1440.66 3156.54,1436.70 3151.97,1434.28" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop17_start" type="priority" x="3107.13" y="1437.51" incLanes="link16_0 link16_1" intLanes="" shape="3107.13,1437.51 3107.58,1431.13 3107.13,1437.51" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop18_end" type="priority" x="3120.49" y="1454.42" incLanes="stop18_0 stop18_1" intLanes="" shape="3120.03,1460.80 3120.49,1454.42 3120.04,1460.80" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop18_start" type="priority" x="3164.88" y="1457.59" incLanes="link34_0 link34_1" intLanes="" shape="3169.90,1453.63 3164.88,1457.59 3164.42,1463.97" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop19_end" type="priority" x="2761.54" y="1428.85" incLanes="stop19_0 stop19_1" intLanes="" shape="2761.08,1435.23 2761.54,1428.85 2761.09,1435.23" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop19_start" type="priority" x="2805.93" y="1432.02" incLanes="link17_0 link17_1" intLanes="" shape="2805.48,1438.40 2805.93,1432.02 2805.47,1438.40" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop1_end" type="priority" x="-2086.00" y="-1662.81" incLanes="stop1_0 stop1_1" intLanes="" shape="-2086.00,-1662.81 -2085.24,-1669.16 -2086.00,-1662.81" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop1_start" type="priority" x="-2130.18" y="-1668.11" incLanes="link0_0 link0_1" intLanes="" shape="-2130.18,-1668.11 -2129.42,-1674.46 -2130.18,-1668.11" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop20_end" type="priority" x="2320.02" y="1348.50" incLanes="stop20_0 stop20_1" intLanes="" shape="2317.16,1354.22 2320.02,1348.50 2317.16,1354.22" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop20_start" type="priority" x="2359.81" y="1368.41" incLanes="link18_0 link18_1" intLanes="" shape="2356.95,1374.13 2359.81,1368.41 2356.95,1374.13" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop21_end" type="priority" x="1920.45" y="1148.49" incLanes="stop21_0 stop21_1" intLanes="" shape="1917.59,1154.21 1920.45,1148.49 1917.59,1154.21" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop21_start" type="priority" x="1960.24" y="1168.40" incLanes="link19_0 link19_1" intLanes="" shape="1957.38,1174.12 1960.24,1168.40 1957.38,1174.12" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop22_end" type="priority" x="1734.59" y="771.10" incLanes="stop22_0 stop22_1" intLanes="" shape="1728.44,772.86 1734.59,771.10 1728.45,772.89" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop22_start" type="priority" x="1746.84" y="813.88" incLanes="link20_0 link20_1" intLanes="" shape="1740.69,815.64 1746.84,813.88 1740.69,815.64" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop23_end" type="priority" x="1611.32" y="382.58" incLanes="stop23_0 stop23_1" intLanes="" shape="1605.70,385.64 1611.32,382.58 1607.87,387.97" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop23_start" type="priority" x="1632.63" y="421.65" incLanes="link21_0 link21_1" intLanes="" shape="1626.49,423.44 1632.63,421.65 1627.01,424.71" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop24_end" type="priority" x="1236.63" y="141.39" incLanes="stop24_0 stop24_1" intLanes="" shape="1233.08,146.72 1236.63,141.39 1233.08,146.72" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop24_start" type="priority" x="1273.66" y="166.06" incLanes="link22_0 link22_1" intLanes="" shape="1270.21,171.45 1273.66,166.06 1270.11,171.39" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop25_end" type="priority" x="813.05" y="18.58" incLanes="stop25_0 stop25_1" intLanes="" shape="813.41,24.97 813.05,18.58 813.41,24.97" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop25_start" type="priority" x="857.48" y="16.09" incLanes="link23_0 link23_1" intLanes="" shape="857.84,22.48 857.48,16.09 857.84,22.48" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop26_end" type="priority" x="477.71" y="37.40" incLanes="stop26_0 stop26_1" intLanes="" shape="478.07,43.79 477.71,37.40 478.07,43.79" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop26_start" type="priority" x="522.14" y="34.91" incLanes="link24_0 link24_1" intLanes="" shape="522.50,41.30 522.14,34.91 522.50,41.30" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop27_end" type="priority" x="-15.97" y="-6.10" incLanes="stop27_0 stop27_1" intLanes="" shape="-18.44,-0.19 -15.97,-6.10 -18.44,-0.19" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop27_start" type="priority" x="25.09" y="11.05" incLanes="link25_0 link25_1" intLanes="" shape="22.62,16.96 25.09,11.05 22.62,16.96" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop28_end" type="priority" x="-364.66" y="-151.69" incLanes="stop28_0 stop28_1" intLanes="" shape="-367.13,-145.78 -364.66,-151.69 -367.13,-145.78" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop28_start" type="priority" x="-323.60" y="-134.54" incLanes="link26_0 link26_1" intLanes="" shape="-326.07,-128.63 -323.60,-134.54 -326.07,-128.63" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop29_end" type="priority" x="-523.45" y="-508.39" incLanes="stop29_0 stop29_1" intLanes="" shape="-529.76,-507.33 -523.45,-508.39 -529.76,-507.33" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop29_start" type="priority" x="-516.06" y="-464.51" incLanes="link27_0 link27_1" intLanes="" shape="-522.37,-463.45 -516.06,-464.51 -522.37,-463.45" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop2_end" type="priority" x="-1691.95" y="-1472.26" incLanes="stop2_0 stop2_1" intLanes="" shape="-1691.95,-1472.26 -1688.46,-1477.63 -1691.95,-1472.26" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop2_start" type="priority" x="-1729.27" y="-1496.50" incLanes="link1_0 link1_1" intLanes="" shape="-1729.27,-1496.50 -1725.78,-1501.87 -1729.27,-1496.50" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop30_end" type="priority" x="-682.12" y="-940.75" incLanes="stop30_0 stop30_1" intLanes="" shape="-687.19,-936.85 -682.12,-940.75 -687.19,-936.85" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop30_start" type="priority" x="-655.00" y="-905.47" incLanes="link28_0 link28_1" intLanes="" shape="-660.07,-901.57 -655.00,-905.47 -660.07,-901.57" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop31_end" type="priority" x="-899.67" y="-1223.64" incLanes="stop31_0 stop31_1" intLanes="" shape="-904.74,-1219.74 -899.67,-1223.64 -904.74,-1219.74" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop31_start" type="priority" x="-872.55" y="-1188.37" incLanes="link29_0 link29_1" intLanes="" shape="-877.62,-1184.47 -872.55,-1188.37 -877.62,-1184.47" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop32_end" type="priority" x="-1246.70" y="-1341.37" incLanes="stop32_0 stop32_1" intLanes="" shape="-1247.33,-1335.00 -1246.70,-1341.37 -1247.33,-1335.00" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop32_start" type="priority" x="-1202.41" y="-1337.00" incLanes="link30_0 link30_1" intLanes="" shape="-1203.04,-1330.63 -1202.41,-1337.00 -1203.04,-1330.63" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop33_end" type="priority" x="-1719.70" y="-1471.81" incLanes="stop33_0 stop33_1" intLanes="" shape="-1723.18,-1466.44 -1719.70,-1471.81 -1723.18,-1466.44" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop33_start" type="priority" x="-1682.37" y="-1447.58" incLanes="link31_0 link31_1" intLanes="" shape="-1685.85,-1442.21 -1682.37,-1447.58 -1685.85,-1442.21" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop34_end" type="priority" x="-2117.78" y="-1650.79" incLanes="stop34_0 stop34_1" intLanes="" shape="-2118.54,-1644.44 -2117.78,-1650.79 -2118.54,-1644.44" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop34_start" type="priority" x="-2073.60" y="-1645.51" incLanes="link32_0 link32_1" intLanes="" shape="-2074.36,-1639.16 -2073.60,-1645.51 -2074.36,-1639.16" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop35_end" type="priority" x="-2481.06" y="-1694.18" incLanes="stop35_0 stop35_1" intLanes="" shape="-2481.82,-1687.83 -2481.06,-1694.18 -2486.27,-1690.46" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop35_start" type="priority" x="-2436.88" y="-1688.90" incLanes="link33_0 link33_1" intLanes="" shape="-2437.64,-1682.55 -2436.88,-1688.90 -2437.64,-1682.55" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop3_end" type="priority" x="-1214.59" y="-1353.32" incLanes="stop3_0 stop3_1" intLanes="" shape="-1214.59,-1353.32 -1213.95,-1359.69 -1214.59,-1353.32" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop3_start" type="priority" x="-1258.86" y="-1357.77" incLanes="link2_0 link2_1" intLanes="" shape="-1258.86,-1357.77 -1258.22,-1364.14 -1258.86,-1357.77" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop4_end" type="priority" x="-876.71" y="-1218.36" incLanes="stop4_0 stop4_1" intLanes="" shape="-876.71,-1218.36 -871.64,-1222.27 -876.71,-1218.36" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop4_start" type="priority" x="-903.88" y="-1253.61" incLanes="link3_0 link3_1" intLanes="" shape="-903.88,-1253.61 -898.81,-1257.52 -903.88,-1253.61" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop5_end" type="priority" x="-658.81" y="-935.58" incLanes="stop5_0 stop5_1" intLanes="" shape="-658.81,-935.58 -653.74,-939.49 -658.81,-935.58" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop5_start" type="priority" x="-685.98" y="-970.83" incLanes="link4_0 link4_1" intLanes="" shape="-685.98,-970.83 -680.91,-974.74 -685.98,-970.83" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop6_end" type="priority" x="-507.70" y="-503.16" incLanes="stop6_0 stop6_1" intLanes="" shape="-507.70,-503.16 -501.39,-504.21 -507.70,-503.16" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop6_start" type="priority" x="-514.97" y="-547.06" incLanes="link5_0 link5_1" intLanes="" shape="-514.97,-547.06 -508.66,-548.11 -514.97,-547.06" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop7_end" type="priority" x="-337.56" y="-155.95" incLanes="stop7_0 stop7_1" intLanes="" shape="-337.56,-155.95 -335.11,-161.86 -337.56,-155.95" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop7_start" type="priority" x="-378.66" y="-173.01" incLanes="link6_0 link6_1" intLanes="" shape="-378.66,-173.01 -376.21,-178.92 -378.66,-173.01" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop8_end" type="priority" x="14.34" y="-9.92" incLanes="stop8_0 stop8_1" intLanes="" shape="14.34,-9.92 16.79,-15.83 14.34,-9.92" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop8_start" type="priority" x="-26.76" y="-26.98" incLanes="link7_0 link7_1" intLanes="" shape="-26.76,-26.98 -24.31,-32.89 -26.76,-26.98" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop9_end" type="priority" x="507.66" y="20.07" incLanes="stop9_0 stop9_1" intLanes="" shape="507.66,20.07 507.30,13.68 507.66,20.07" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <junction id="stop9_start" type="priority" x="463.23" y="22.55" incLanes="link8_0 link8_1" intLanes="" shape="463.23,22.55 462.87,16.16 463.23,22.55" radius="0.00">
        <request index="0" response="00" foes="00"/>
        <request index="1" response="00" foes="00"/>
    </junction>
    <connection from="link0" to="stop1" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link0" to="stop1" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link1" to="stop2" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link1" to="stop2" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link10" to="stop11" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link10" to="stop11" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link11" to="stop12" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link11" to="stop12" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link12" to="stop13" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link12" to="stop13" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link13" to="stop14" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link13" to="stop14" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link14" to="stop15" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link14" to="stop15" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link15" to="stop16" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link15" to="stop16" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link16" to="stop17" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link16" to="stop17" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link17" to="stop19" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link17" to="stop19" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link18" to="stop20" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link18" to="stop20" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link19" to="stop21" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link19" to="stop21" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link2" to="stop3" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link2" to="stop3" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link20" to="stop22" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link20" to="stop22" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link21" to="stop23" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link21" to="stop23" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link22" to="stop24" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link22" to="stop24" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link23" to="stop25" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link23" to="stop25" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link24" to="stop26" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link24" to="stop26" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link25" to="stop27" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link25" to="stop27" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link26" to="stop28" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link26" to="stop28" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link27" to="stop29" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link27" to="stop29" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link28" to="stop30" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link28" to="stop30" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link29" to="stop31" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link29" to="stop31" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link3" to="stop4" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link3" to="stop4" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link30" to="stop32" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link30" to="stop32" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link31" to="stop33" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link31" to="stop33" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link32" to="stop34" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link32" to="stop34" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link33" to="stop35" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link33" to="stop35" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link34" to="stop18" fromLane="0" toLane="0" dir="l" state="M" visibility="150.00"/>
    <connection from="link34" to="stop18" fromLane="1" toLane="1" dir="l" state="M" visibility="150.00"/>
    <connection from="link35" to="stop0" fromLane="0" toLane="0" dir="l" state="M" visibility="150.00"/>
    <connection from="link35" to="stop0" fromLane="1" toLane="1" dir="l" state="M" visibility="150.00"/>
    <connection from="link4" to="stop5" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link4" to="stop5" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link5" to="stop6" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link5" to="stop6" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link6" to="stop7" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link6" to="stop7" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link7" to="stop8" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link7" to="stop8" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link8" to="stop9" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link8" to="stop9" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="link9" to="stop10" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="link9" to="stop10" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop0" to="link0" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop0" to="link0" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop1" to="link1" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop1" to="link1" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop10" to="link10" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop10" to="link10" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop11" to="link11" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop11" to="link11" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop12" to="link12" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop12" to="link12" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop13" to="link13" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop13" to="link13" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop14" to="link14" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop14" to="link14" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop15" to="link15" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop15" to="link15" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop16" to="link16" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop16" to="link16" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop17" to="link34" fromLane="0" toLane="0" dir="l" state="M" visibility="150.00"/>
    <connection from="stop17" to="link34" fromLane="1" toLane="1" dir="l" state="M" visibility="150.00"/>
    <connection from="stop18" to="link17" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop18" to="link17" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop19" to="link18" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop19" to="link18" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop2" to="link2" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop2" to="link2" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop20" to="link19" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop20" to="link19" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop21" to="link20" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop21" to="link20" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop22" to="link21" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop22" to="link21" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop23" to="link22" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop23" to="link22" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop24" to="link23" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop24" to="link23" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop25" to="link24" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop25" to="link24" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop26" to="link25" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop26" to="link25" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop27" to="link26" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop27" to="link26" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop28" to="link27" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop28" to="link27" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop29" to="link28" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop29" to="link28" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop3" to="link3" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop3" to="link3" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop30" to="link29" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop30" to="link29" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop31" to="link30" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop31" to="link30" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop32" to="link31" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop32" to="link31" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop33" to="link32" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop33" to="link32" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop34" to="link33" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop34" to="link33" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop35" to="link35" fromLane="0" toLane="0" dir="l" state="M" visibility="150.00"/>
    <connection from="stop35" to="link35" fromLane="1" toLane="1" dir="l" state="M" visibility="150.00"/>
    <connection from="stop4" to="link4" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop4" to="link4" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop5" to="link5" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop5" to="link5" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop6" to="link6" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop6" to="link6" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop7" to="link7" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop7" to="link7" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop8" to="link8" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop8" to="link8" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
    <connection from="stop9" to="link9" fromLane="0" toLane="0" dir="s" state="M" visibility="150.00"/>
    <connection from="stop9" to="link9" fromLane="1" toLane="1" dir="s" state="M" visibility="150.00"/>
</net>
