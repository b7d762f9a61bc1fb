// Runs a node whose kubelet is real and whose container runtime is fake: pods become Running and their volumes are
// written, with the kubelet's default timing, but no process starts. It opens no TCP port.
//
// Kubernetes' own cmd/kubemark will not do. It listens on every address, and it syncs pods six times as often as a
// kubelet, which hides the very delay that the tests are about.
//
// Usage: hollow-node NAME FOLDER IMAGE, with KUBECONFIG set. IMAGE is the one image that the node pretends to have.
package main

import (
	"context"
	"log"
	"net/http"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"k8s.io/client-go/kubernetes"
	"k8s.io/client-go/rest"
	"k8s.io/client-go/tools/clientcmd"
	cri "k8s.io/cri-client/pkg"
	fakecri "k8s.io/cri-client/pkg/fake"
	"k8s.io/kubernetes/cmd/kubelet/app/options"
	kubeletconfig "k8s.io/kubernetes/pkg/kubelet/apis/config"
	fakecadvisor "k8s.io/kubernetes/pkg/kubelet/cadvisor/testing"
	"k8s.io/kubernetes/pkg/kubelet/cm"
	"k8s.io/kubernetes/pkg/kubemark"
)

const nobody = 65534

func main() {
	if len(os.Args) != 4 {
		log.Fatal("Usage: hollow-node NAME FOLDER IMAGE")
	}
	name, folder, image := os.Args[1], os.Args[2], os.Args[3]
	ctx := context.Background()
	config := configIn(folder)
	client := connect(config)
	dropRoot(folder)

	server := fakecri.NewFakeRemoteRuntime()
	server.ImageService.SetFakeImageSize(1)
	server.ImageService.SetFakeImages([]string{image})
	check(server.Start(config.ContainerRuntimeEndpoint))
	runtime, err := cri.NewRemoteRuntimeServiceBuilder().
		WithEndpoint(config.ContainerRuntimeEndpoint).
		WithConnectionTimeout(time.Minute).
		Build(ctx)
	check(err)

	machine := &fakecadvisor.Fake{NodeName: name}
	kubemark.NewHollowKubelet(
		flagsIn(folder, name), config, client, client, machine, server.ImageService, runtime, cm.NewStubContainerManager(),
	).Run(ctx)
}

func flagsIn(folder, name string) *options.KubeletFlags {
	flags := options.NewKubeletFlags()
	flags.HostnameOverride = name
	flags.RootDirectory = filepath.Join(folder, "root")
	flags.CertDirectory = filepath.Join(folder, "pki")
	// Otherwise the kubelet looks its own name up in DNS. No cloud is asked anything.
	flags.CloudProvider = "external"
	return flags
}

// configIn keeps the kubelet's defaults, except for those that would touch the machine outside the folder.
func configIn(folder string) *kubeletconfig.KubeletConfiguration {
	config, err := options.NewKubeletConfiguration()
	check(err)
	config.PodLogsDir = filepath.Join(folder, "logs")
	config.VolumePluginDir = filepath.Join(folder, "plugins")
	config.ContainerRuntimeEndpoint = "unix://" + filepath.Join(folder, "cri.sock")
	config.ImageServiceEndpoint = config.ContainerRuntimeEndpoint

	config.Address = "127.0.0.1"
	config.EnableServer = false
	config.ReadOnlyPort = 0
	config.MakeIPTablesUtilChains = false
	config.ResolverConfig = ""

	config.CgroupsPerQOS = false
	config.LocalStorageCapacityIsolation = false
	config.MaxOpenFiles = 1024
	// The soak test puts all its pods on one node.
	config.MaxPods = 500
	return config
}

// connect reads the kubeconfig's files at once, since they are out of reach after dropRoot.
func connect(config *kubeletconfig.KubeletConfiguration) *kubernetes.Clientset {
	connection, err := clientcmd.BuildConfigFromFlags("", os.Getenv("KUBECONFIG"))
	check(err)
	check(rest.LoadTLSFiles(connection))
	connection.CAFile = ""
	connection.QPS = float32(config.KubeAPIQPS)
	connection.Burst = int(config.KubeAPIBurst)
	connection.Wrap(func(next http.RoundTripper) http.RoundTripper { return allServices{next} })
	return kubernetes.NewForConfigOrDie(connection)
}

// allServices drops the kubelet's field selector on Services. An API server before 1.31 refuses it, and then no
// container starts, and the kubelet syncs each pod every ten seconds to try again.
type allServices struct{ next http.RoundTripper }

func (transport allServices) RoundTrip(request *http.Request) (*http.Response, error) {
	if request.URL.Path == "/api/v1/services" {
		request = request.Clone(request.Context())
		query := request.URL.Query()
		query.Del("fieldSelector")
		request.URL.RawQuery = query.Encode()
	}
	return transport.next.RoundTrip(request)
}

// dropRoot keeps the kubelet from changing the machine's kernel settings, which it does when it may.
func dropRoot(folder string) {
	if os.Geteuid() != 0 {
		return
	}
	check(os.Chown(folder, nobody, nobody))
	check(syscall.Setgroups(nil))
	check(syscall.Setgid(nobody))
	check(syscall.Setuid(nobody))
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
