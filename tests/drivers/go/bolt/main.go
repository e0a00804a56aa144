// Prints the lines of ../../scenario.txt, through Neo4j's Go driver.
package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"time"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"
	"github.com/neo4j/neo4j-go-driver/v5/neo4j/config"
)

const count = "MATCH (t:Go) RETURN count(t)"

var ctx = context.Background()

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func first(result neo4j.ResultWithContext, err error) any {
	return must(must(result, err).Single(ctx)).Values[0]
}

func main() {
	driver := must(neo4j.NewDriverWithContext(os.Args[1], neo4j.BasicAuth("neo4j", "any", ""),
		func(c *config.Config) { c.TelemetryDisabled = true }))
	defer driver.Close(ctx)
	session := driver.NewSession(ctx, neo4j.SessionConfig{FetchSize: 1000})
	must(neo4j.ExecuteQuery(ctx, driver, "MATCH (t:Go) DELETE t", nil, neo4j.EagerResultTransformer))

	day := time.Date(1815, 12, 10, 0, 0, 0, 0, time.UTC)
	equal := 0
	for _, v := range []any{int64(math.MinInt64), 0.5, "é", []byte{1, 2}, map[string]any{"a": []any{true}},
		neo4j.DateOf(day), neo4j.OffsetTimeOf(time.Date(0, 1, 1, 10, 0, 0, 0, time.FixedZone("Offset", 3600))),
		time.Unix(1729992600, 0).In(must(time.LoadLocation("Europe/Paris"))),
		neo4j.DurationOf(1, 2, 3, 4), neo4j.Point2D{SpatialRefId: 4326, X: 12.5, Y: 55.5}} {
		if fmt.Sprint(first(session.Run(ctx, "RETURN $v", map[string]any{"v": v}))) == fmt.Sprint(v) {
			equal++
		}
	}
	fmt.Println("values", equal)

	made := must(neo4j.ExecuteQuery(ctx, driver, "CREATE p = ({n: 1})<-[:R]-({n: 2}) RETURN p", nil,
		neo4j.EagerResultTransformer))
	path := made.Records[0].Values[0].(neo4j.Path)
	fmt.Println("path", path.Nodes[0].Props["n"], path.Relationships[0].Type, path.Nodes[1].Props["n"])
	fmt.Println("counters", made.Summary.Counters().NodesCreated(), made.Summary.Counters().RelationshipsCreated())

	transaction := must(session.BeginTransaction(ctx))
	must(transaction.Run(ctx, "CREATE (:Go)", nil))
	must(0, transaction.Rollback(ctx))
	fmt.Println("rolled back", first(session.Run(ctx, count, nil)))
	must(session.ExecuteWrite(ctx, func(tx neo4j.ManagedTransaction) (any, error) {
		return tx.Run(ctx, "CREATE (:Go)", nil)
	}))
	later := driver.NewSession(ctx, neo4j.SessionConfig{Bookmarks: session.LastBookmarks()})
	fmt.Println("committed", must(later.ExecuteRead(ctx, func(tx neo4j.ManagedTransaction) (any, error) {
		return first(tx.Run(ctx, count, nil)), nil
	})))

	fmt.Println("rows", len(must(must(session.Run(ctx, "UNWIND range(1, 2500) AS i RETURN i", nil)).Collect(ctx))))
	result, err := session.Run(ctx, "UNWIND [1, 0] AS x RETURN 1 / x", nil)
	if err == nil {
		_, err = result.Collect(ctx)
	}
	fmt.Println("failure", err.(*neo4j.Neo4jError).Code)
	summary := must(must(session.Run(ctx, "PROFILE MATCH (n:Absent) RETURN n", nil)).Consume(ctx))
	fmt.Println("plan", summary.Profile() != nil)
}
