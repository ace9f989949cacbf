<instance>
  <presentation name="sides" type="ADCOP" benchmark="RandomDCOP" format="XDisCSP 1.0"/>
  <domains><domain name="D1" nbValues="2">1..2</domain></domains>
  <variables>
    <variable agent="A1" name="X1.1" domain="D1"/>
    <variable agent="A2" name="X2.1" domain="D1"/>
  </variables>
  <constraints><constraint name="C0" arity="2" scope="X2.1 X1.1" reference="R0"/></constraints>
  <relations>
    <relation name="R0" arity="2" semantics="soft" defaultCost="infinity">1 50:1 1|2 6:1 2|3 70:2 1|4 80:2 2</relation>
  </relations>
</instance>
