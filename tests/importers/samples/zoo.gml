graph [
  Note "Two lines,
  and a ] in them"
  node [ id 0 label "S&#227;o Tom&eacute;" Longitude 0.0 Latitude 0.0 ]
  node [ id 1 label "St. Paul" Longitude 1.0 Latitude 0.0 ]
  node [ id 2 label "St. Paul" ]
  node [ id 3 label "Alone" ]  # no links
  edge [ source 0 target 1 LinkSpeed "1" LinkSpeedUnits "G" LinkSpeedRaw 1000000000.0 ]
  edge [ source 0 target 1 LinkLabel "OC-3" ]
  edge [ source 1 target 2 LinkLabel "34-155 Mbps" ]
  edge [ source 2 target 2 ]
]
