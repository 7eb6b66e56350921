/** Documents that XML signature libraries have got wrong, each with its exclusive canonical form. */
export const xmlTraps: [trap: string, xml: string, canonical: string][] = [
  [
    'attributes in order of namespace, then of name',
    '<r xmlns:a="urn:z" xmlns:z="urn:a" a:x="1" z:y="2" b="3" B="4"/>',
    '<r xmlns:a="urn:z" xmlns:z="urn:a" B="4" b="3" z:y="2" a:x="1"></r>',
  ],
  [
    'a namespace that is the start of another',
    '<r xmlns:p="urn:a" xmlns:q="urn:ab" q:a="1" p:z="2"/>',
    '<r xmlns:p="urn:a" xmlns:q="urn:ab" p:z="2" q:a="1"></r>',
  ],
  [
    'prefixes in both cases',
    '<a:r xmlns:a="urn:a" xmlns:B="urn:b" B:x="1"/>',
    '<a:r xmlns:B="urn:b" xmlns:a="urn:a" B:x="1"></a:r>',
  ],
  [
    'characters that only XML 1.1 takes for line ends',
    '<r a="\u2028">\u2028\u0085\u2029</r>',
    '<r a="\u2028">\u2028\u0085\u2029</r>',
  ],
  ['line ends, written and referred to', '<r>a\r\nb\rc&#13;&#10;</r>', '<r>a\nb\nc&#xD;\n</r>'],
  ['white space in an attribute', '<r a="\t1\r\n2&#9;&#10;&#13;"/>', '<r a=" 1 2&#x9;&#xA;&#xD;"></r>'],
  [
    'escapes',
    `<r a='"&lt;>&apos;'>"&gt;&amp;amp;<![CDATA[<&]]></r>`,
    `<r a="&quot;&lt;>'">"&gt;&amp;amp;&lt;&amp;</r>`,
  ],
  [
    'a stylesheet, and comments that look like the end',
    '<?xml version="1.0"?>\n<?xml-stylesheet  href="a.xsl" ?>\n<r><!-- </r> --><?p?></r >\n<!-- </r> --><?q </r>?>\n',
    '<?xml-stylesheet href="a.xsl" ?>\n<r><?p?></r>\n<?q </r>?>',
  ],
  [
    'namespaces that are unused, repeated and taken back',
    '<r xmlns="urn:d" xmlns:u="urn:u" xmlns:p="urn:p"><p:a xmlns="urn:e"><b xmlns=""><p:c xmlns:p="urn:p"/></b></p:a><p:a/></r>',
    '<r xmlns="urn:d"><p:a xmlns:p="urn:p"><b xmlns=""><p:c></p:c></b></p:a><p:a xmlns:p="urn:p"></p:a></r>',
  ],
  [
    "the signature's own prefixes, and xml:lang",
    '<ds:r xmlns:ds="urn:other" xmlns:xades="urn:more" xml:lang="de" id="1"><xades:a/></ds:r>',
    '<ds:r xmlns:ds="urn:other" id="1" xml:lang="de"><xades:a xmlns:xades="urn:more"></xades:a></ds:r>',
  ],
  [
    'a byte order mark, and characters of four bytes',
    '\uFEFF<ré>😀&#x1F600;\uFFFD\uFEFF</ré>',
    '<ré>😀😀\uFFFD\uFEFF</ré>',
  ],
  [
    'names that mean something to HTML or JavaScript',
    '<html xmlns="http://www.w3.org/1999/xhtml" __proto__="1"><script>a&lt;b</script><br/></html>',
    '<html xmlns="http://www.w3.org/1999/xhtml" __proto__="1"><script>a&lt;b</script><br></br></html>',
  ],
];
