# The datasets that `sccbench fetch` knows. docs/datasets.md explains each field.
# The addresses and checksums have not been tried against the live hosts.

groups:
  hong2013: [livej, flickr, baidu, wiki, friend, twitter, orkut, patents, ca-road]
  li2017: [rmat-er, rmat-g, rmat-b, cage14, freescale, wiki-talk, flickr, google, wiki-growth, youtube, baidu, livej,
           pokec, wikipedia]
  bloemen2016: [livej, patents, pokec]
  small: [wiki-vote, email-eu-core, gnutella08, cit-hepph]
  demo:
    - social-like:vertices=1500000,edges=21000000,small=8000
    - crawl-like:vertices=1500000,edges=14000000
    - citation-dag:vertices=2000000,edges=9000000
    - road-lattice:side=1000

collections:
  snap:
    description: Stanford Large Network Dataset Collection
    url: https://snap.stanford.edu/data/{name}.txt.gz
    mirrors:
      - https://snap.stanford.edu/data/{name}.csv.gz
    exceptions:
      com-*: https://snap.stanford.edu/data/bigdata/communities/{name}.ungraph.txt.gz
    files:
      com-LiveJournal: com-lj
      com-Orkut: com-orkut
      com-Youtube: com-youtube
      com-Friendster: com-friendster
      com-DBLP: com-dblp
      com-Amazon: com-amazon
      ego-Facebook: facebook_combined
      ego-Gplus: gplus_combined
      ego-Twitter: twitter_combined
      loc-Brightkite: loc-brightkite_edges
      loc-Gowalla: loc-gowalla_edges
      soc-Pokec: soc-pokec-relationships
      soc-sign-bitcoin-otc: soc-sign-bitcoinotc
    spellings: [
      as-skitter, ca-AstroPh, ca-CondMat, ca-GrQc, ca-HepPh, ca-HepTh, cit-HepPh, cit-HepTh, cit-Patents, CollegeMsg,
      email-Enron, email-Eu-core, email-Eu-core-temporal, email-EuAll, p2p-Gnutella04, p2p-Gnutella05, p2p-Gnutella06,
      p2p-Gnutella08, p2p-Gnutella09, p2p-Gnutella24, p2p-Gnutella25, p2p-Gnutella30, p2p-Gnutella31, roadNet-CA,
      roadNet-PA, roadNet-TX, soc-Epinions1, soc-LiveJournal1, soc-Slashdot0811, soc-Slashdot0902, web-BerkStan,
      web-Google, web-NotreDame, web-Stanford, wiki-Talk, wiki-Vote,
    ]
    index: https://snap.stanford.edu/data/
    example: web-BerkStan
    hides_direction: true
    citation: &snap J. Leskovec and A. Krevl. SNAP Datasets, Stanford Large Network Dataset Collection. 2014.

  konect:
    description: Koblenz Network Collection
    url: http://konect.cc/files/download.tsv.{name}.tar.bz2
    index: http://konect.cc/networks/
    example: wikipedia_link_it
    citation: &konect J. Kunegis. KONECT, the Koblenz Network Collection. WWW 2013.

  suitesparse:
    description: SuiteSparse Matrix Collection
    url: https://sparse.tamu.edu/MM/{name}.tar.gz
    if_refused: >-
      SuiteSparse's files have also been served under https://suitesparse-collection-website.herokuapp.com/MM/ and
      https://www.cise.ufl.edu/research/sparse/MM/, mirrors that --from takes. Those of its group SNAP are snap:NAME too.
    index: https://sparse.tamu.edu/
    example: Gleich/wb-edu
    citation: &suitesparse T. A. Davis and Y. Hu. The University of Florida Sparse Matrix Collection. 2011. CC BY 4.0.

  law:
    description: Laboratory for Web Algorithmics
    url: http://data.law.di.unimi.it/webdata/{name}/{name}.graph
    index: https://law.di.unimi.it/datasets.php
    example: uk-2002
    citation: P. Boldi and S. Vigna. The WebGraph Framework I, Compression Techniques. WWW 2004.

  netzschleuder:
    description: Netzschleuder network catalogue
    url: https://networks.skewed.de/net/{first}/files/{last}.csv.zip
    index: https://networks.skewed.de/
    example: polblogs
    hides_direction: true
    citation: T. P. Peixoto. The Netzschleuder network catalogue and repository. 2020.

datasets:
  livej:
    description: LiveJournal friendships
    url: https://snap.stanford.edu/data/soc-LiveJournal1.txt.gz
    mirrors:
      - https://sparse.tamu.edu/MM/SNAP/soc-LiveJournal1.tar.gz
      - https://pasgal-bs.cs.ucr.edu/bin/soc-LiveJournal1.bin
    sha256: d7bcd5a87b88c896c35fdb9611e804c3f4033c39b58c4c9ea3ba53c680d516d8
    vertices: 4_847_571
    lines: 68_993_773
    largest_scc: 3_828_682
    sccs: 971_232
    bytes: 259_619_239
    diameter: 18
    citation: *snap

  flickr:
    description: Flickr contacts
    url: http://konect.cc/files/download.tsv.flickr-growth.tar.bz2
    mirrors:
      - url: http://socialnetworks.mpi-sws.org/data/flickr-growth.txt.gz
        lines: 33_140_018
    vertices: 2_302_925
    lines: 33_140_017
    largest_scc: 1_605_184
    diameter: 7
    citation: *konect

  baidu:
    description: Links within the Baidu encyclopedia
    url: http://konect.cc/files/download.tsv.zhishi-baidu-internallink.tar.bz2
    mirrors:
      - https://nrvis.com/download/data/web/web-baidu-baike.zip
    vertices: 2_141_300
    lines: 17_794_839
    largest_scc: 609_905
    diameter: 5
    citation: *konect

  wiki:
    description: Links within Wikipedia (a substitute)
    url: http://konect.cc/files/download.tsv.dbpedia-link.tar.bz2
    vertices: 18_268_991
    lines: 172_183_984
    counts_unsure: true
    note: A substitute. It is later and larger than the graph in Hong et al., of which no public copy is known.
    citation: *konect

  friend:
    description: Friendster friendships
    url: https://snap.stanford.edu/data/bigdata/communities/com-friendster.ungraph.txt.gz
    sha256: 2efc60acf958220467b0bfc4ffcd2be9f46804dbfd9899e9796204d0ee41a5c6
    vertices: 65_608_366
    lines: 1_806_067_135
    largest_scc: 46_941_703
    bytes: 9_371_322_431
    diameter: 25
    orient: 1
    citation: *snap

  twitter:
    description: Twitter followers
    url: https://snap.stanford.edu/data/twitter-2010.txt.gz
    mirrors:
      - http://konect.cc/files/download.tsv.twitter.tar.bz2
      - https://sparse.tamu.edu/MM/SNAP/twitter7.tar.gz
    vertices: 41_652_230
    lines: [1_468_365_182, 1_468_364_884]
    largest_scc: 33_479_734
    sccs: 8_044_728
    diameter: 6
    citation: *snap

  orkut:
    description: Orkut friendships
    url: https://snap.stanford.edu/data/bigdata/communities/com-orkut.ungraph.txt.gz
    sha256: f73e33fb685f411a10c952f2ba3ea788380b91a17bc636e38da1a23f6c6b2bc6
    vertices: 3_072_441
    lines: 117_185_083
    largest_scc: 2_963_298
    bytes: 447_251_958
    diameter: 8
    orient: 1
    citation: *snap

  patents:
    description: Citations among US patents
    url: https://snap.stanford.edu/data/cit-Patents.txt.gz
    mirrors:
      - https://sparse.tamu.edu/MM/SNAP/cit-Patents.tar.gz
    sha256: 9d05955aa997fbc84953c9eb7786675af80336a356404e75dc18aaa90d3553b0
    vertices: 3_774_768
    lines: 16_518_948
    largest_scc: 1
    sccs: 3_774_768
    diameter: 22
    citation: *snap

  ca-road:
    description: Roads of California
    url: https://snap.stanford.edu/data/roadNet-CA.txt.gz
    sha256: 383f7b14424530a9e25c392969a9c19dace32ebcfd141f0967a1433498c2acdd
    vertices: 1_965_206
    lines: 5_533_214
    largest_scc: 1_168_580
    bytes: 17_892_860
    diameter: 850
    orient: 1
    citation: *snap

  cage14:
    description: A DNA electrophoresis matrix
    url: https://sparse.tamu.edu/MM/vanHeukelum/cage14.tar.gz
    vertices: 1_505_785
    lines: 27_130_349
    largest_scc: 1_505_785
    sccs: 1
    citation: *suitesparse

  freescale:
    description: A circuit simulation matrix
    url: https://sparse.tamu.edu/MM/Freescale/Freescale2.tar.gz
    vertices: 2_999_349
    lines: 23_042_677
    largest_scc: 2_888_522
    note: The lines include 8,729,442 stored zeros. The largest SCC is from Li et al. alone.
    citation: *suitesparse

  wiki-talk:
    description: Wikipedia talk page edits
    url: https://snap.stanford.edu/data/wiki-Talk.txt.gz
    mirrors:
      - https://sparse.tamu.edu/MM/SNAP/wiki-Talk.tar.gz
    sha256: 0f3fd7bb8435ad0d46bd3cd06d2fb947c72d298a9310c8ce82b4d29ef973fb9f
    vertices: 2_394_385
    lines: 5_021_410
    largest_scc: 111_881
    sccs: 2_281_879
    citation: *snap

  google:
    description: A web crawl from Google
    url: https://snap.stanford.edu/data/web-Google.txt.gz
    sha256: bcac0af0471d749f4a8c010bca92b61cf2868a0570741de06892fc062f265ea6
    vertices: 875_713
    lines: 5_105_039
    largest_scc: 434_818
    sccs: 371_764
    bytes: 21_168_784
    citation: *snap

  wiki-growth:
    description: Wikipedia links over time
    url: http://konect.cc/files/download.tsv.wikipedia-growth.tar.bz2
    vertices: 1_870_709
    lines: 39_953_145
    largest_scc: 1_629_321
    note: The largest SCC is from Li et al. alone.
    citation: *konect

  youtube:
    description: YouTube contacts
    url: http://konect.cc/files/download.tsv.youtube-links.tar.bz2
    mirrors:
      - url: http://socialnetworks.mpi-sws.mpg.de/data/youtube-links.txt.gz
        lines: 4_945_382
    vertices: 1_138_499
    lines: 4_942_297
    counts_unsure: true
    note: The vertex count is the highest id, and five of the ids probably do not occur.
    largest_scc: 509_245
    citation: *konect

  pokec:
    description: Pokec friendships
    url: https://snap.stanford.edu/data/soc-pokec-relationships.txt.gz
    mirrors:
      - https://sparse.tamu.edu/MM/SNAP/soc-Pokec.tar.gz
    sha256: 1a23e0ec8a4e497752125f6b3f01696fea7fcdb696fa61d1e822faf4d0d69b14
    vertices: 1_632_803
    lines: 30_622_564
    largest_scc: 1_304_537
    sccs: 325_892
    bytes: 132_454_730
    citation: *snap

  wikipedia:
    description: Wikipedia links in November 2006
    url: https://sparse.tamu.edu/MM/Gleich/wikipedia-20061104.tar.gz
    vertices: 3_148_440
    lines: 39_383_235
    largest_scc: 2_104_115
    sccs: 1_040_035
    note: The largest SCC is from Li et al. alone.
    citation: *suitesparse

  notredame:
    description: A web crawl of nd.edu
    url: https://snap.stanford.edu/data/web-NotreDame.txt.gz
    vertices: 325_729
    lines: 1_497_134
    largest_scc: 53_968
    sccs: 203_609
    citation: *snap

  ego-twitter:
    description: Twitter followers, the union of ego networks
    url: https://snap.stanford.edu/data/twitter_combined.txt.gz
    vertices: 81_306
    lines: [2_420_766, 1_768_149]
    largest_scc: 68_413
    sccs: 12_248
    note: The file repeats many lines. 1,768,149 are distinct, and the count of all lines is a third party's.
    citation: *snap

  wiki-vote:
    description: Wikipedia adminship votes
    url: https://snap.stanford.edu/data/wiki-Vote.txt.gz
    sha256: 7d3e53626e14b8b09fb3b396bece9d481ad606bd64ceab066349ff57d4ada7fc
    vertices: 7_115
    lines: 103_689
    largest_scc: 1_300
    sccs: 5_816
    citation: *snap

  email-eu-core:
    description: E-mail within a research institute
    url: https://snap.stanford.edu/data/email-Eu-core.txt.gz
    sha256: 4b47acdb80197b085fe63c819c357ae488131ee904ed93d1b219a68b0f9e245f
    vertices: 1_005
    lines: 25_571
    largest_scc: 803
    sccs: 203
    citation: *snap

  gnutella08:
    description: Gnutella peers
    url: https://snap.stanford.edu/data/p2p-Gnutella08.txt.gz
    sha256: cb3019062be21e55b03f19a73e88edf34693bafb68ae581621cc7a037fa604a9
    vertices: 6_301
    lines: 20_777
    largest_scc: 2_068
    sccs: 4_234
    citation: *snap

  cit-hepph:
    description: Citations among physics papers
    url: https://snap.stanford.edu/data/cit-HepPh.txt.gz
    sha256: 917e77b3344aed33fd2d849443c9512b7c528b9dc87251d4245fb3777bbe4128
    vertices: 34_546
    lines: 421_578
    largest_scc: 12_711
    sccs: 21_608
    citation: *snap
