<?xml version="1.0" encoding="UTF-8"?>
<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" version="1.2" date="2026-01-01" time="00:00:00">
  <Units><Metric linearUnit="meter" areaUnit="squareMeter" volumeUnit="cubicMeter" temperatureUnit="celsius" pressureUnit="HPA"/></Units>
  <CoordinateSystem epsgCode="5186"/>
  <Surfaces>
    <Surface name="원지반">
      <Definition surfType="TIN">
        <Pnts>
          <P id="1">552000 198000 30.00</P>
          <P id="2">552000 198050 33.96</P>
          <P id="3">552000 198100 35.98</P>
          <P id="4">552000 198150 35.39</P>
          <P id="5">552000 198200 33.24</P>
          <P id="6">552000 198250 31.58</P>
          <P id="7">552000 198300 32.16</P>
          <P id="8">552040 198000 30.00</P>
          <P id="9">552040 198050 33.06</P>
          <P id="10">552040 198100 34.77</P>
          <P id="11">552040 198150 34.67</P>
          <P id="12">552040 198200 33.47</P>
          <P id="13">552040 198250 32.62</P>
          <P id="14">552040 198300 33.33</P>
          <P id="15">552080 198000 30.00</P>
          <P id="16">552080 198050 30.91</P>
          <P id="17">552080 198100 31.88</P>
          <P id="18">552080 198150 32.93</P>
          <P id="19">552080 198200 34.02</P>
          <P id="20">552080 198250 35.10</P>
          <P id="21">552080 198300 36.11</P>
          <P id="22">552120 198000 30.00</P>
          <P id="23">552120 198050 28.82</P>
          <P id="24">552120 198100 29.06</P>
          <P id="25">552120 198150 31.23</P>
          <P id="26">552120 198200 34.56</P>
          <P id="27">552120 198250 37.52</P>
          <P id="28">552120 198300 38.83</P>
          <P id="29">552160 198000 30.00</P>
          <P id="30">552160 198050 28.04</P>
          <P id="31">552160 198100 28.03</P>
          <P id="32">552160 198150 30.61</P>
          <P id="33">552160 198200 34.76</P>
          <P id="34">552160 198250 38.41</P>
          <P id="35">552160 198300 39.83</P>
        </Pnts>
        <Faces>
          <F>1 2 9</F><F>1 9 8</F>
          <F>2 3 10</F><F>2 10 9</F>
          <F>3 4 11</F><F>3 11 10</F>
          <F>4 5 12</F><F>4 12 11</F>
          <F>5 6 13</F><F>5 13 12</F>
          <F>6 7 14</F><F>6 14 13</F>
          <F>8 9 16</F><F>8 16 15</F>
          <F>9 10 17</F><F>9 17 16</F>
          <F>10 11 18</F><F>10 18 17</F>
          <F>11 12 19</F><F>11 19 18</F>
          <F>12 13 20</F><F>12 20 19</F>
          <F>13 14 21</F><F>13 21 20</F>
          <F>15 16 23</F><F>15 23 22</F>
          <F>16 17 24</F><F>16 24 23</F>
          <F>17 18 25</F><F>17 25 24</F>
          <F>18 19 26</F><F>18 26 25</F>
          <F>19 20 27</F><F>19 27 26</F>
          <F>20 21 28</F><F>20 28 27</F>
          <F>22 23 30</F><F>22 30 29</F>
          <F>23 24 31</F><F>23 31 30</F>
          <F>24 25 32</F><F>24 32 31</F>
          <F>25 26 33</F><F>25 33 32</F>
          <F>26 27 34</F><F>26 34 33</F>
          <F>27 28 35</F><F>27 35 34</F>
        </Faces>
      </Definition>
    </Surface>
  </Surfaces>
  <Alignments>
    <Alignment name="진입도로" length="280" staStart="0">
      <CoordGeom>
        <Line><Start>552030.0000 198010.0000</Start><End>552030.0000 198090.0000</End></Line>
        <Spiral length="60" radiusStart="INF" radiusEnd="200" rot="ccw" spiType="clothoid">
          <Start>552030.0000 198090.0000</Start><PI>552030.0000 198130.0472</PI><End>552032.9952 198149.8651</End>
        </Spiral>
        <Curve rot="ccw" radius="200">
          <Start>552032.9952 198149.8651</Start><Center>552230.7494 198119.9775</Center><End>552098.7528 198270.2336</End>
        </Curve>
      </CoordGeom>
      <Profile>
        <ProfAlign name="계획고">
          <PVI>0 33</PVI>
          <ParaCurve length="80">130 37</ParaCurve>
          <PVI>280 40</PVI>
        </ProfAlign>
      </Profile>
    </Alignment>
  </Alignments>
</LandXML>
