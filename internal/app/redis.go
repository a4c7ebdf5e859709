package app

import (
	"context"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/tenantry/tenantry/internal/shared"
)

func (a *App) wireRedis(context.Context) error {
	if a.config.RedisURL == "" {
		return nil
	}
	tier, err := shared.New(a.config.RedisURL, Version(), a.Log)
	if err != nil {
		return err
	}
	a.Store.Share(tier)
	a.workers, a.closers = append(a.workers, tier.Run), append(a.closers, tier.Close)
	a.Dependencies["redis"] = func(context.Context) bool { return tier.Working() }
	for result, count := range map[string]*atomic.Int64{"hit": &tier.Hits, "miss": &tier.Misses} {
		promauto.With(a.metrics.registry).NewCounterFunc(prometheus.CounterOpts{
			Name: "tenantry_redis_lookups_total", Help: "Entries asked of Redis.", ConstLabels: prometheus.Labels{"result": result},
		}, func() float64 { return float64(count.Load()) })
	}
	return nil
}
