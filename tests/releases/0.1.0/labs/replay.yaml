topology: {import: links.csv, units: {capacity: Gbps}}
traffic: {replay: calls.csv}
