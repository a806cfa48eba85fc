module wcl

go 1.22
