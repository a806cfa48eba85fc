package wcl_test

import (
	"encoding/json"
	"errors"
	"io/fs"
	"math/big"
	"net/netip"
	"testing"
	"time"

	"wcl"
)

type Audit struct{ CreatedBy string }

type Absent struct{ Missing int }

type Job struct {
	Audit
	*Absent
	HTTPPort int
	Name     string    `json:"title"`
	Skipped  string    `json:"-"`
	Note     string    `json:",omitempty"`
	Ended    time.Time `json:",omitzero"`
	Weight   float64   `json:",string"`
	Started  time.Time
	Timeout  time.Duration
	Address  netip.Addr
	Count    big.Int
	Next     *Job
	private  int
}

func TestStructsGoInAsDecodeReadsThem(t *testing.T) {
	job := Job{
		Audit: Audit{"${me}"}, HTTPPort: 80, Name: "n", Weight: 1.5, Timeout: 90 * time.Second, Count: *big.NewInt(7),
		Started: time.Date(2030, 1, 2, 3, 4, 5, 0, time.UTC), Address: netip.MustParseAddr("192.0.2.1"),
	}
	doc := must(wcl.Load(string(must(wcl.Marshal(job))), nil))
	equal(t, must(doc.ToJSON()), `{"created_by":"${me}","http_port":80,"title":"n","weight":"1.5",`+
		`"started":"2030-01-02T03:04:05Z","timeout":"1m30s","address":"192.0.2.1","count":7,"next":null}`)
	equal(t, *must(wcl.Decoded[Job](doc)), job)
	equal(t, must(doc.EvaluateWith("time_add(j.started, j.timeout)", object{"j": &job})), "2030-01-02T03:05:35Z")
}

type unwritable struct{}

func (unwritable) MarshalText() ([]byte, error) { return nil, fs.ErrInvalid }

func TestValuesThatCannotBeWritten(t *testing.T) {
	doc := must(wcl.Load(rules, nil))
	cycle := &Job{}
	cycle.Next = cycle
	failsWith(t, errorOf(doc.Call("echo", cycle)), "contains itself")
	failsWith(t, errorOf(doc.Call("echo", errors.New("x"))), "no exported fields")
	failsWith(t, errorOf(doc.Call("add", json.RawMessage("1,2"))), "cannot be written")
	equal(t, errors.Is(errorOf(doc.Call("echo", unwritable{})), fs.ErrInvalid), true)
	failsWith(t, errorOf(wcl.Marshal(list{})), "the data")
}
