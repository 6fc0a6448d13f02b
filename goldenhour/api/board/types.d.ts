// Short names for the types that are generated from the OpenAPI document.

type Schemas = import("./openapi").components["schemas"];
type Schema<Name extends keyof Schemas> = Schemas[Name];

type Grant = Schema<"Grant">;
type Named = Schema<"Named">;
type Person = Schema<"Person">;
type CrewOrders = Schema<"CrewOrders">;
type PatientRow = Schema<"PatientRow">;
type CrewRow = Schema<"CrewRow">;
type HospitalRow = Schema<"HospitalRow">;
type LogRow = Schema<"LogRow">;
type Point = Schema<"Point">;

/** An event, as it is sent. The service checks its other fields. */
type IncidentEvent = { type: string } & Record<string, any>;
/** What a form gives: the fields that were changed, by their names. */
type Values = Record<string, any>;
/** Lists within lists, from which whatever is false or absent is left out. */
type Nested<Item> = Item | false | null | undefined | Nested<Item>[];
/** What an element can hold. */
type Content = Nested<Node | string | number>;
