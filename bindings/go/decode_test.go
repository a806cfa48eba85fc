package wcl_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/big"
	"net/netip"
	"strings"
	"testing"
	"time"

	"wcl"
)

func TestDecode(t *testing.T) {
	type entry struct{ Extra any }
	type config struct {
		entry
		Address netip.Addr
		Biggest int64 `json:"max_id"`
		Ratio   float64
		Entries map[string]entry
		Self    *config
	}
	doc := must(wcl.Parse(`address = "192.0.2.1"
max_id = 9223372036854775807
ratio = 2
extra = [9223372036854775807, 2.0, { far = far }]
entries a { extra = 1 }`, &wcl.ParseOptions{Variables: object{"far": math.Inf(1)}}))
	var got config
	got.Self = &got
	equal(t, doc.Decode(&got), nil)
	equal(t, got, config{
		entry{list{int64(math.MaxInt64), 2.0, object{"far": math.Inf(1)}}},
		netip.MustParseAddr("192.0.2.1"), math.MaxInt64, 2, map[string]entry{"a": {int64(1)}}, &got,
	})
	var tree any
	equal(t, doc.Decode(&tree), nil)
	equal(t, tree, must(doc.Values()))

	failsWith(t, must(wcl.Parse("port = 70000", nil)).Decode(&struct{ Port uint16 }{}), "70000")
	failsWith(t, must(wcl.Parse("a = b\nc = d", nil)).Decode(&tree), "error[E040]")
}

func TestDecodeInfinity(t *testing.T) {
	type seconds float64
	type limits struct {
		Wide   float64
		Narrow float32
		Named  *seconds
		Lists  map[string][]float32
		Raw    json.RawMessage
	}
	options := &wcl.ParseOptions{Variables: object{"far": math.Inf(1), "near": math.Inf(-1)}}
	doc := must(wcl.Parse("wide = far\nnarrow = near\nnamed = far\nlists = { a = [1, near] }\nraw = far", options))
	var got limits
	equal(t, doc.Decode(&got), nil)
	far, near := seconds(math.Inf(1)), float32(math.Inf(-1))
	equal(t, got, limits{math.Inf(1), near, &far, map[string][]float32{"a": {1, near}}, json.RawMessage("1e999")})

	failsWith(t, doc.Decode(&struct{ Wide int64 }{}), "1e999")
	// A number that is only too large does not become infinity.
	failsWith(t, must(wcl.Parse("narrow = 1e300", nil)).Decode(&got), "float32")
}

func TestDecodeErrorsCiteTheSource(t *testing.T) {
	type server struct {
		Ports   []uint16
		Address netip.Addr
		Weights map[int]bool
		Labels  map[string]string
	}
	for body, want := range map[string]wcl.DecodeError{
		"ports = [80,\n    70000]":   {Path: "server.web.ports[1]", Line: 3, Column: 5},
		`address = "nowhere"`:        {Path: "server.web.address", Line: 2, Column: 13},
		"weights = { heavy = true }": {Path: "server.web.weights.heavy", Line: 2, Column: 23},
		`labels = { "a.b" = 1 }`:     {Path: `server.web.labels["a.b"]`, Line: 2, Column: 22},
	} {
		options := &wcl.ParseOptions{Files: map[string]string{"web.wcl": "server web {\n  " + body + "\n}"}}
		err := must(wcl.Parse(`import "web.wcl"`, options)).Decode(&struct{ Server map[string]server }{})
		got := as[*wcl.DecodeError](t, err)
		want.File, want.Err = "web.wcl", got.Err
		equal(t, *got, want)
		equal(t, err.Error(), fmt.Sprintf("wcl: at `%s`: %v (web.wcl:%d:%d)", want.Path, got.Err, want.Line, want.Column))
	}

	doc := must(wcl.Parse(`port = "80"`, nil))
	equal(t, as[*json.UnmarshalTypeError](t, doc.Decode(&struct{ Port int }{})).Field, "Port")
	equal(t, as[*wcl.DecodeError](t, doc.Decode(new([]int))).Path, "")
	for _, target := range (list{nil, server{}, (*server)(nil)}) {
		equal(t, errors.As(doc.Decode(target), new(*json.InvalidUnmarshalError)), true)
	}
}

type (
	// upper unmarshals itself, also as a key.
	upper string
	// Left and Right are embedded side by side, and both embed Base.
	Base struct{ Shared, Deep int }
	Left struct {
		Base
		Tie, Deep int
		Won       int `json:"contest"`
	}
	Right struct {
		*Base
		Tie, Own int
		Contest  int
	}
	Chain struct {
		*Chain
		Link int
	}
	private struct{ Inner int }
)

func (u *upper) UnmarshalText(text []byte) error {
	*u = upper(strings.ToUpper(string(text)))
	return nil
}

// agreeing checks that Decode and json.Unmarshal do the same with each of these objects, to what fresh returns.
func agreeing[T any](t *testing.T, fresh func() T, objects ...string) {
	t.Helper()
	for _, text := range objects {
		doc := must(wcl.Parse("v = json_decode(text)", &wcl.ParseOptions{Variables: object{"text": text}}))
		type root struct{ V T }
		got, want := root{fresh()}, root{fresh()}
		gotErr, wantErr := doc.Decode(&got), json.Unmarshal([]byte(must(doc.ToJSON())), &want)
		equal(t, list{text, doc.HasErrors(), got}, list{text, false, want})
		equal(t, fmt.Sprint(text, errors.Unwrap(gotErr)), fmt.Sprint(text, wantErr))
	}
}

func zero[T any]() (value T) { return value }

func TestDecodeFindsFieldsAsEncodingJSONDoes(t *testing.T) {
	type embedding struct {
		Left
		*Right
		Chain
		private
	}
	agreeing(t, zero[embedding], `{"shared":1,"deep":2,"tie":3,"contest":4,"link":5,"inner":6}`, `{"own":1}`,
		`{"left":{"tie":1}}`, `{"own":"x"}`)
	agreeing(t, zero[struct{ *private }], `{"inner":1}`)
	agreeing(t, func() struct{ *private } { return struct{ *private }{&private{}} }, `{"inner":1}`)
	type tagged struct {
		Name     string
		Upper    string `json:"NAME"`
		Skipped  int    `json:"-"`
		Dash     int    `json:"-,"`
		Odd      int    `json:"a\\b"`
		Optional int    `json:",omitempty"`
		Ünit     int
		hidden   int
		Base     `json:"base"`
		private  `json:"private"`
	}
	agreeing(t, zero[tagged], `{"NAME":"a"}`, `{"name":"a","unknown":[{"a":"]"}]}`, `{"private":null}`,
		`{"skipped":1,"-":2,"odd":3,"optional":4,"ünit":5,"hidden":6,"deep":7,"base":{"deep":8},"private":{"inner":9}}`)
	type quoted struct {
		Count *int    `json:",string"`
		Ratio float64 `json:",string"`
		Text  string  `json:",string"`
	}
	agreeing(t, func() quoted { return quoted{Ratio: 2} }, `{"count":"1","text":"\"a\"","ratio":null}`, `{"ratio":1}`,
		`{"ratio":"1x"}`)
}

func TestDecodeStoresAsEncodingJSONDoes(t *testing.T) {
	values := []string{
		`null`, `true`, `-1`, `300`, `1.5`, `"aGk="`, `[]`, `[1]`, `[1,"x",null,4]`, `{}`, `{"1":2,"b":null}`, `{"b":[1]}`,
	}
	agreeing(t, zero[bool], values...)
	agreeing(t, zero[string], values...)
	agreeing(t, zero[uint8], values...)
	agreeing(t, zero[**float32], values...)
	agreeing(t, zero[[]byte], values...)
	agreeing(t, zero[upper], values...)
	agreeing(t, zero[json.RawMessage], values...)
	agreeing(t, zero[fmt.Stringer], values...)
	agreeing(t, zero[map[int8]int], values...)
	agreeing(t, zero[map[upper]*int], values...)
	agreeing(t, zero[map[float64]int], values...)
	agreeing(t, func() []int { return []int{7, 8, 9} }, values...)
	agreeing(t, func() [2]int { return [2]int{7, 8} }, values...)
	agreeing(t, func() map[string]int { return map[string]int{"a": 7, "b": 8} }, values...)
	agreeing(t, func() any { return new(int) }, values...)
	agreeing(t, func() *Base { return &Base{Deep: 7} }, `null`, `{"shared":1}`, `[]`)
	agreeing(t, zero[json.Number], `1.5`, `"2"`, `true`)
	agreeing(t, zero[*big.Int], `12`, `null`)
	agreeing(t, zero[[]time.Time], `["2020-01-02T03:04:05Z",null]`, `["noon"]`)
	agreeing(t, zero[struct{ time.Time }], `{}`)
	agreeing(t, zero[map[string][]Base], `{"a":[{"deep":1},{"deep":"x","shared":true}],"b":[]}`)

	var itself any
	itself = &itself
	equal(t, must(wcl.Parse("a = 1", nil)).Decode(&itself), nil)
	equal(t, itself, object{"a": int64(1)})
}

func TestDecodeTakesOneSpellingOfEachKey(t *testing.T) {
	type config struct {
		Tenant   struct{ Quota int }
		MaxSize  int
		HTTPPort int
		Region   string `json:"awsRegion"`
	}
	const schema = "schema \"tenant\" { quota: int @validate(max = 10) }\n"
	var got config
	equal(t, must(wcl.Parse(schema+`tenant { quota = 5 }, max_size = 1, http_port = 2, awsRegion = "eu", other = 3`, nil)).Decode(&got), nil)
	equal(t, got, config{struct{ Quota int }{5}, 1, 2, "eu"})
	for source, key := range map[string]string{
		"Tenant { quota = 99 }": "tenant", "TENANT { quota = 99 }": "tenant", "maxSize = 99": "max_size",
		"Max_Size = 99": "max_size", `awsregion = "us"`: "awsRegion",
	} {
		got = config{}
		failsWith(t, as[*wcl.DecodeError](t, must(wcl.Parse(schema+source, nil)).Decode(&got)), "must be spelt `"+key+"`")
		equal(t, got, config{})
	}
}

func TestDecodeDurations(t *testing.T) {
	type config struct {
		Plain  time.Duration
		Quoted *time.Duration `json:",string"`
		Steps  []time.Duration
	}
	var got config
	minute := time.Minute
	equal(t, must(wcl.Parse(`plain = "30s", quoted = "1m", steps = ["1h30m", "0"]`, nil)).Decode(&got), nil)
	equal(t, got, config{30 * time.Second, &minute, []time.Duration{90 * time.Minute, 0}})
	for _, source := range []string{"plain = 30", "plain = 1.5", `plain = "30"`, `quoted = "30"`, "steps = [30]", "plain = {}"} {
		failsWith(t, as[*wcl.DecodeError](t, must(wcl.Parse(source, nil)).Decode(&got)), `such as "30s"`)
	}
}

func TestDecodeErrorsShowNoSecret(t *testing.T) {
	type config struct {
		Port    uint16
		Address netip.Addr
		Count   int `json:",string"`
		Times   map[string][]time.Time
		Wait    time.Duration
		Db      struct{ Address netip.Addr }
	}
	for _, source := range []string{
		"port = pin", "port = pin + 0.5", `address = "x${pin}"`, `count = "x${pin}"`, "count = pin",
		`times = { a = ["${pin}"] }`, `wait = "${pin}"`, "db { @sensitive\naddress = \"x7654321\" }",
	} {
		err := must(wcl.Parse("@sensitive\nlet pin = 7654321\n"+source, nil)).Decode(new(config))
		equal(t, as[*wcl.DecodeError](t, err).Line > 0, true)
		for ; err != nil; err = errors.Unwrap(err) {
			if printed := fmt.Sprintf("%v %#v", err, err); strings.Contains(printed, "7654321") {
				t.Errorf("%s shows its secret: %s", source, printed)
			}
		}
	}
	doc := must(wcl.Parse("@sensitive\npin = 7654321\nport = 70000", nil))
	failsWith(t, doc.Decode(new(config)), "number 70000")
	equal(t, as[*json.UnmarshalTypeError](t, doc.Decode(new(struct{ Pin uint8 }))).Value, "number")
}
