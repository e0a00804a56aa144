// Asks a query over gRPC, with a client generated from the protos.
package main

import (
	"context"
	"fmt"
	"os"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	nexus "scenario/nexus/v1"
)

func main() {
	connection, err := grpc.NewClient(os.Args[1], grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		panic(err)
	}
	answer, err := nexus.NewGraphServiceClient(connection).Query(context.Background(), &nexus.QueryRequest{
		Text:       "RETURN $n + 1",
		Parameters: map[string]*nexus.Value{"n": {Kind: &nexus.Value_IntValue{IntValue: 41}}},
	})
	if err != nil {
		panic(err)
	}
	fmt.Println(answer.Rows[0].Values[0].GetValue().GetIntValue())
}
