<x><numFmt numFmtId="164" formatCode="[h]:mm"/><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="164"/></cellXfs>
<si><t>time_s</t></si><si><r><t>current</t></r><r><t>_a</t></r><rPh><t>i</t></rPh></si>
<row r="2"><c r="A2" t="s"><v>0</v></c><c t="s"><v>1</v></c><c r="D2" t="inlineStr"><is><t>voltage_v</t></is></c></row>
<row><c s="1"><v>45730.375</v></c><c><v>1.5</v></c><c t="b"><v>1</v></c><c><v>3.9</v></c></row>
<row><c s="2"><v>45730.376</v></c><c><v>1.5</v></c><c t="e"><v>#N/A</v></c><c><v>3.8</v></c></row></x>
