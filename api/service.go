package api

// Service says what is running.
type Service struct {
	Service string `json:"service" example:"organization_service"`
	Version string `json:"version"`
}

// HealthStatus says whether something works.
type HealthStatus string

// The states of health.
const (
	Healthy   HealthStatus = "healthy"
	Unhealthy HealthStatus = "unhealthy"
)

// Health is the server's state. Only the database can make it unhealthy: the other dependencies
// delay their own work and fail no request.
type Health struct {
	Status       HealthStatus            `json:"status" enum:"healthy,unhealthy"`
	Dependencies map[string]HealthStatus `json:"dependencies"`
	Service
}
