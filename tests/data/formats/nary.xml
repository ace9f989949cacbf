<instance>
  <presentation type="NDCOP" continuous="true"/>
  <domains><domain name="D1" nbValues="2">1..2</domain><domain name="D2" nbValues="3"/></domains>
  <variables>
    <variable agent="A1" name="X1.1" domain="D1"/>
    <variable agent="A2" name="X2.1" domain="D2"/>
  </variables>
  <constraints><constraint name="C1" arity="2" scope="X2.1 X1.1" reference="R1"/></constraints>
  <relations><relation name="R1" arity="2"/></relations>
</instance>
