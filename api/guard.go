package api

// Guard names one of the five checks that a product puts in front of its own routes.
type Guard string

// The guards. Each needs an active member of the organization.
const (
	// GuardOrganization refuses nothing more, and gives the [OrganizationUsage].
	GuardOrganization Guard = "organization"
	// GuardConversation needs the organization to have credits left.
	GuardConversation Guard = "conversation"
	// GuardUserConversation needs both the user and the organization to have credits left, and
	// gives the [UserLimits].
	GuardUserConversation Guard = "user-conversation"
	// GuardUploads refuses nothing more, and gives the [UploadLimits].
	GuardUploads Guard = "uploads"
	// GuardStorage needs the organization to have uploads and free storage, and gives the
	// [UploadLimits].
	GuardStorage Guard = "storage"
)

// Codes of a guard's refusals.
const (
	CodeUnauthorizedOrg   Code = "ERROR_CODE_UNAUTHORIZED_ORG"
	CodeUserLimitExceeded Code = "ERROR_CODE_USER_LIMIT_EXCEEDED"
	CodeOrgLimitExceeded  Code = "ERROR_CODE_ORG_LIMIT_EXCEEDED"
)

// Headers in which a product's sign-in layer says who is calling, and for which organization.
const (
	HeaderPrincipalID           = "X-MS-CLIENT-PRINCIPAL-ID"
	HeaderPrincipalOrganization = "X-MS-CLIENT-PRINCIPAL-ORGANIZATION"
)

// OrganizationUsage is where an organization's credits and storage stand.
type OrganizationUsage struct {
	Limits                 AllocatedLimits `json:"limits"`
	CurrentUsage           CurrentUsage    `json:"current_usage"`
	IsCreditsExceeded      bool            `json:"is_credits_exceeded" doc:"Nothing remains, counting what is reserved and the prepaid pool."`
	IsAllowedToUploadFiles bool            `json:"is_allowed_to_upload_files"`
}

// AllocatedLimits are an organization's effective limits. Nil is unlimited.
type AllocatedLimits struct {
	TotalCreditsAllocated *int64   `json:"totalCreditsAllocated" doc:"For this period, with the prepaid pool."`
	TotalStorageAllocated *float64 `json:"totalStorageAllocated" doc:"In GB."`
	MaxSeats              *int64   `json:"maxSeats"`
	PagesLimit            *int64   `json:"pagesLimit"`
	SpreadsheetLimit      *int64   `json:"spreadsheetLimit"`
}

// CurrentUsage is what an organization has spent in this period, and what it holds.
type CurrentUsage struct {
	CurrentUsed        int64   `json:"currentUsed" doc:"Credits."`
	CreditsPending     int64   `json:"creditsPending" doc:"Reserved, and not yet finalized."`
	CreditsRemaining   *int64  `json:"creditsRemaining"`
	CurrentUsedStorage float64 `json:"currentUsedStorage" doc:"In GB."`
	SeatsUsed          int64   `json:"seatsUsed"`
	PagesUsed          int64   `json:"pagesUsed"`
	SpreadsheetsUsed   int64   `json:"spreadsheetsUsed"`
}

// UploadLimits is where an organization's storage stands. A nil limit is unlimited.
type UploadLimits struct {
	StorageCapacity        *float64 `json:"storageCapacity" doc:"In GB."`
	IsAllowedToUploadFiles bool     `json:"is_allowed_to_upload_files"`
	IsStorageLimitExceeded bool     `json:"isStorageLimitExceeded" doc:"Nothing remains, counting what is reserved."`
	UsedStorage            float64  `json:"usedStorage" doc:"In GB."`
	FreeStorage            *float64 `json:"freeStorage" doc:"In GB: neither used nor reserved."`
	PercentageUsed         *float64 `json:"percentageUsed" doc:"Null when the capacity is unlimited or 0."`
	PagesUsed              int64    `json:"pagesUsed"`
	SpreadsheetsUsed       int64    `json:"spreadsheetsUsed"`
	SpreadsheetLimit       *int64   `json:"spreadsheetLimit"`
	PagesLimit             *int64   `json:"pagesLimit"`
}

// UserLimits is where one member's credits stand in this period.
type UserLimits struct {
	UserLimit *int64 `json:"user_limit" doc:"The lowest of the member's share and their own limits. Null if there is none."`
	UserUsed  int64  `json:"user_used"`
}

// GuardReport is all that the five guards need to know about one member at one instant.
type GuardReport struct {
	OrganizationID    OrganizationID     `json:"organization_id"`
	UserID            UserID             `json:"user_id"`
	Role              Role               `json:"role"`
	OrganizationUsage OrganizationUsage  `json:"organization_usage"`
	UserLimits        UserLimits         `json:"user_limits"`
	UploadLimits      UploadLimits       `json:"upload_limits"`
	Refusals          map[Guard]*Problem `json:"refusals" doc:"The answer of each guard that refuses. One that is not named lets the request through."`
}
