module scenario

go 1.26

require (
	github.com/neo4j/neo4j-go-driver/v5 v5.28.4
	google.golang.org/grpc v1.85.0
	google.golang.org/protobuf v1.36.12
)
