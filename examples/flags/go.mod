module flags

go 1.22

require wcl v0.0.0

replace wcl => ../../bindings/go
