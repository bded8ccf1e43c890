<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <meta><unit>GBITPERSEC</unit></meta>
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="a1.x"><coordinates><x>0</x><y>0.5</y></coordinates></node>
   <node id="b1.x"><coordinates><x>0</x><y>1.5</y></coordinates></node>
   <node id="c1.y"><coordinates><x>0</x><y>3.5</y></coordinates></node>
  </nodes>
  <links>
   <link id="L1"><source>a1.x</source><target>b1.x</target>
    <preInstalledModule><capacity>2.5</capacity></preInstalledModule></link>
   <link id="L2"><source>b1.x</source><target>c1.y</target><additionalModules>
    <addModule><capacity>1</capacity></addModule><addModule><capacity>10</capacity></addModule>
   </additionalModules></link>
  </links>
 </networkStructure>
 <demands>
  <demand id="D1"><source>a1.x</source><target>c1.y</target><demandValue>0.5</demandValue></demand>
  <demand id="D2"><source>b1.x</source><target>c1.y</target><demandValue>1.5</demandValue></demand>
 </demands>
</network>
